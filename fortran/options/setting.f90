!> Applies one string of the form 'name = value'.
module e04shim_option_setting
  use e04shim_failure, only: failure, check_allocation, fail, failed, ifail_bad_choice, ifail_integer_range, &
                             ifail_no_equals, ifail_real_range, ifail_unreadable
  use e04shim_ipopt_settings, only: ipopt_setting, check_ipopt_value, longest_ipopt_text, name_of, store_c_string, &
                                    text_of
  use e04shim_numbers, only: wp
  use e04shim_option_names, only: find_option, passed_to_ipopt
  use e04shim_option_table, only: option_row, choice_kind, choice_name, integer_kind, option_table, real_kind
  use e04shim_option_values, only: option_values, by_default, by_user, drop_ipopt_setting, keep_ipopt_setting, &
                                   reset_options
  use e04shim_text, only: text, append_filled, equal_ignoring_case, nl
  use e04shim_words, only: is_ascii, read_integer, read_real, squeeze
  implicit none
  private
  public :: set_option

  integer, parameter :: longest_option = 1000  ! below the capacity of a text, so that a cut-off one is refused
  character(len=*), parameter :: not_allowed = "On entry, {} = {}."//nl//"Constraint: "
  integer, parameter :: range_codes(3) = [ifail_integer_range, ifail_real_range, ifail_bad_choice]  ! by kind

contains

  subroutine set_option(options, string, error)
    type(option_values), intent(inout) :: options
    character(len=*), intent(in) :: string
    type(failure), intent(inout) :: error
    type(text) :: words, name, value
    integer :: equals

    call squeeze(string, words)
    equals = index(words%chars(:words%length), "=")
    if (words%length > longest_option) then
      call fail(error, ifail_unreadable, "The option is too long: the limit is {} characters.", longest_option)
    else if (equal_ignoring_case(words%chars(:words%length), "Defaults")) then
      call reset_options(options)
    else if (equals == 0) then
      call fail(error, ifail_no_equals, "There is no '=' in '{}'."//nl//"Expected 'name = value', or 'Defaults'.", &
                words%chars(:words%length))
    else
      call squeeze(words%chars(:equals - 1), name)
      call squeeze(words%chars(equals + 1:words%length), value)
      call set_named_option(options, name%chars(:name%length), value%chars(:value%length), error)
    end if
  end subroutine set_option

  subroutine set_named_option(options, name, value, error)
    type(option_values), intent(inout) :: options
    character(len=*), intent(in) :: name, value
    type(failure), intent(inout) :: error
    type(ipopt_setting) :: setting
    integer :: option
    real(wp) :: number

    call find_option(name, option, setting, error)
    if (failed(error)) return

    if (option == passed_to_ipopt) then
      if (equal_ignoring_case(value, "Default")) then
        call drop_ipopt_setting(options, name_of(setting))
      else
        call read_ipopt_value(name, value, setting, error)
        if (.not. failed(error)) call keep_ipopt_setting(options, setting, error)
      end if
    else if (equal_ignoring_case(value, "Default")) then
      options%origin(option) = by_default
    else
      if (option_table(option)%kind == choice_kind) then
        call read_choice(option, value, number, error)
      else
        call read_number(option_table(option), value, number, error)
      end if
      if (failed(error)) return
      options%number(option) = number
      options%origin(option) = by_user
    end if
  end subroutine set_named_option

  subroutine read_choice(option, value, number, error)
    integer, intent(in) :: option
    character(len=*), intent(in) :: value
    real(wp), intent(out) :: number
    type(failure), intent(inout) :: error
    integer :: position

    number = 0
    position = 1
    do while (choice_name(option, position) /= "")
      number = position
      if (equal_ignoring_case(value, choice_name(option, position))) return
      position = position + 1
    end do
    call fail(error, ifail_bad_choice, not_allowed//"one of {}.", option_table(option)%name, value, &
              option_table(option)%choices)
  end subroutine read_choice

  subroutine read_number(row, value, number, error)
    type(option_row), intent(in) :: row
    character(len=*), intent(in) :: value
    real(wp), intent(out) :: number
    type(failure), intent(inout) :: error

    if (row%kind == integer_kind) then
      call read_integer(row%name, value, number, error)
      if (failed(error) .or. (number >= row%lowest .and. number <= row%highest)) return
      call fail(error, ifail_integer_range, not_allowed//"{} <= {} <= {}.", row%name, value, int(row%lowest), &
                row%name, int(row%highest))
    else
      call read_real(row%name, value, number, error)
      if (failed(error) .or. merge(number > row%lowest, number >= row%lowest, row%excludes_lowest)) return
      call fail(error, ifail_real_range, not_allowed//"{} {} {}.", row%name, value, row%name, &
                merge("> ", ">=", row%excludes_lowest), row%lowest)
    end if
  end subroutine read_number

  subroutine read_ipopt_value(name, value, setting, error)
    character(len=*), intent(in) :: name, value
    type(ipopt_setting), intent(inout) :: setting
    type(failure), intent(inout) :: error
    integer :: is_valid

    if (setting%kind == integer_kind) then
      call read_integer(name, value, setting%number, error)
    else if (setting%kind == real_kind) then
      call read_real(name, value, setting%number, error)
    else if (len(value) > longest_ipopt_text .or. index(value, "*") > 0 .or. .not. is_ascii(value)) then
      ! Such a value could not be read back from a listing.
      call fail(error, ifail_bad_choice, not_allowed//"at most {} ASCII characters, and no '*'.", name, value, &
                longest_ipopt_text)
    else
      call store_c_string(value, setting%text)
    end if
    if (failed(error)) return

    is_valid = check_ipopt_value(setting)
    if (is_valid < 0) call check_allocation(is_valid, error)
    if (is_valid /= 0) return
    call fail(error, range_codes(setting%kind), not_allowed, name, value)
    call append_filled(error%message, "{}.", text_of(setting))
  end subroutine read_ipopt_value

end module e04shim_option_setting
