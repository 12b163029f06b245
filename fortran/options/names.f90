!> Finds the option that a name stands for.
module e04shim_option_names
  use e04shim_failure, only: failure, check_allocation, fail, ifail_unknown_option
  use e04shim_ipopt_settings, only: ipopt_setting, find_ipopt_option, ipopt_option_at, longest_ipopt_name, name_of, &
                                    store_c_string
  use e04shim_option_table, only: option_count, option_table
  use e04shim_text, only: append, append_filled, equal_ignoring_case, nl, to_lower
  use e04shim_words, only: edit_distance, is_ascii
  implicit none
  private
  public :: find_option

  !> Stands in for a row of the table when the option is Ipopt's own.
  integer, parameter, public :: passed_to_ipopt = 0

  character(len=*), parameter :: ipopt_prefix = "ipopt "

contains

  !> `name` is squeezed. For an option of Ipopt's, `setting` gets its name, kind and default.
  subroutine find_option(name, option, setting, error)
    character(len=*), intent(in) :: name
    integer, intent(out) :: option
    type(ipopt_setting), intent(out) :: setting
    type(failure), intent(inout) :: error
    character(len=len(ipopt_prefix) + longest_ipopt_name + 1) :: lowered
    integer :: found

    do option = 1, option_count
      if (equal_ignoring_case(name, option_table(option)%name)) return
    end do

    option = passed_to_ipopt
    lowered = name
    call to_lower(lowered)
    found = 0
    if (index(lowered, ipopt_prefix) == 1 .and. len(name) < len(lowered)) then
      call store_c_string(lowered(len(ipopt_prefix) + 1:), setting%name)
      found = find_ipopt_option(setting)
    end if
    if (found < 0) call check_allocation(found, error)
    if (found /= 0) return

    call fail(error, ifail_unknown_option, "There is no option named '{}'.", name)
    if (.not. is_ascii(name)) call append(error%message, nl//"Each '?' is a character that is not plain ASCII.")
    call append_filled(error%message, nl//"The nearest known name is '{}'.", nearest_name(lowered))
  end subroutine find_option

  !> One of Ipopt's names is offered after the word Ipopt, or when it was typed exactly but without that word.
  function nearest_name(lowered) result(nearest)
    character(len=*), intent(in) :: lowered
    character(len=len(ipopt_prefix) + longest_ipopt_name) :: nearest, candidate
    type(ipopt_setting) :: known
    integer :: i, best

    nearest = "Defaults"
    best = edit_distance(lowered, "defaults")
    do i = 1, option_count
      call keep_nearer(lowered, option_table(i)%name, nearest, best)
    end do

    i = 1
    do while (ipopt_option_at(i, known) > 0)
      candidate = "Ipopt "
      candidate(len(ipopt_prefix) + 1:) = name_of(known)
      if (index(lowered, "ipopt") == 1) call keep_nearer(lowered, candidate, nearest, best)
      if (lowered == name_of(known)) nearest = candidate
      i = i + 1
    end do
  end function nearest_name

  pure subroutine keep_nearer(lowered, candidate, nearest, best)
    character(len=*), intent(in) :: lowered, candidate
    character(len=*), intent(inout) :: nearest
    integer, intent(inout) :: best
    character(len=len(ipopt_prefix) + longest_ipopt_name) :: lowered_candidate
    integer :: distance

    lowered_candidate = candidate
    call to_lower(lowered_candidate)
    distance = edit_distance(lowered, lowered_candidate)
    if (distance >= best) return
    best = distance
    nearest = candidate
  end subroutine keep_nearer

end module e04shim_option_names
