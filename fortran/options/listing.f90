!> Gives option values back: one at a time, or as a listing that is itself a valid option file.
module e04shim_option_listing
  use e04shim_failure, only: failure, fail, failed, ifail_truncated
  use e04shim_ipopt_settings, only: ipopt_setting, name_of, store_c_string, text_of
  use e04shim_option_names, only: find_option, passed_to_ipopt
  use e04shim_option_table, only: choice_kind, choice_name, integer_kind, last_mark26_option, option_count, &
                                  option_table, real_kind
  use e04shim_option_values, only: option_values, by_default, by_user, integer_option, ipopt_position, real_option
  use e04shim_numbers, only: wp
  use e04shim_output, only: output, write_line
  use e04shim_text, only: text, append, append_filled, append_right, pad_to, to_upper
  use e04shim_words, only: squeeze
  implicit none
  private
  public :: get_option, list_options

contains

  !> Sets the one of `ivalue`, `rvalue` and `cvalue` that `optype` names, and clears the others.
  subroutine get_option(options, string, ivalue, rvalue, cvalue, optype, error)
    type(option_values), intent(in) :: options
    character(len=*), intent(in) :: string
    integer, intent(out) :: ivalue, optype
    real(wp), intent(out) :: rvalue
    character(len=*), intent(out) :: cvalue
    type(failure), intent(inout) :: error
    type(ipopt_setting) :: setting
    type(text) :: name
    integer :: option, position

    ivalue = 0
    rvalue = 0
    cvalue = ""
    optype = 0
    call squeeze(string, name)
    call find_option(name%chars(:name%length), option, setting, error)
    if (failed(error)) return
    if (option == passed_to_ipopt) then
      position = ipopt_position(options, name_of(setting))
      if (position > 0) setting = options%ipopt(position)
    else
      setting = as_setting(options, option)
    end if

    optype = setting%kind
    if (optype == integer_kind) ivalue = int(setting%number)
    if (optype == real_kind) rvalue = setting%number
    if (optype /= choice_kind) return
    cvalue = text_of(setting)
    if (option /= passed_to_ipopt) call to_upper(cvalue)  ! Ipopt's may be file names
    if (len_trim(text_of(setting)) > len(cvalue)) then
      call fail(error, ifail_truncated, "CVALUE has room for {} characters, and the value needs {}: it is cut off.", &
                len(cvalue), len_trim(text_of(setting)))
    end if
  end subroutine get_option

  recursive subroutine list_options(options, destination)
    type(option_values), intent(in) :: options
    type(output), intent(inout) :: destination
    integer :: i

    call write_line(destination, " Begin of Options")
    do i = 1, option_count
      if (i > last_mark26_option .and. options%origin(i) == by_default) cycle
      call list_setting(destination, "     {}", as_setting(options, i), options%origin(i))
    end do
    do i = 1, options%ipopt_count
      call list_setting(destination, "     Ipopt {}", options%ipopt(i), by_user)
    end do
    call write_line(destination, " End of Options")
  end subroutine list_options

  recursive subroutine list_setting(destination, label, setting, origin)
    type(output), intent(inout) :: destination
    character(len=*), intent(in) :: label, origin
    type(ipopt_setting), intent(in) :: setting
    type(text) :: line

    call append_filled(line, label, name_of(setting))
    call pad_to(line, max(35, line%length + 1))
    call append(line, "= ")
    if (setting%kind == integer_kind) call append_right(line, int(setting%number), 19)
    if (setting%kind == real_kind) call append_right(line, setting%number, 19)
    if (setting%kind == choice_kind) call append_right(line, text_of(setting), 19)
    call append_filled(line, "     * {}", origin)
    call write_line(destination, line%chars(:line%length))
  end subroutine list_setting

  !> One of our options in the form that Ipopt's have, so that both are given back alike.
  type(ipopt_setting) function as_setting(options, option) result(setting)
    type(option_values), intent(in) :: options
    integer, intent(in) :: option

    setting%kind = option_table(option)%kind
    setting%number = real_option(options, option)
    call store_c_string(option_table(option)%name, setting%name)
    if (setting%kind == choice_kind) then
      call store_c_string(choice_name(option, integer_option(options, option)), setting%text)
    end if
  end function as_setting

end module e04shim_option_listing
