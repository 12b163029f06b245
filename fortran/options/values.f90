!> The option values of one handle.
module e04shim_option_values
  use e04shim_failure, only: failure, check_allocation, failed
  use e04shim_ipopt_settings, only: ipopt_setting, name_of
  use e04shim_numbers, only: wp
  use e04shim_option_table, only: option_count, option_table, print_file
  use e04shim_output, only: advisory_unit
  implicit none
  private
  public :: real_option, integer_option, reset_options, copy_options, move_options
  public :: ipopt_position, keep_ipopt_setting, drop_ipopt_setting

  !> Who set a value, as the listing shows it.
  character(len=1), parameter, public :: by_default = "d", by_user = "U", by_solver = "S"

  type, public :: option_values
    character(len=1) :: origin(option_count) = by_default
    real(wp) :: number(option_count) = 0  ! unused while the origin is by_default
    integer :: ipopt_count = 0
    type(ipopt_setting), allocatable :: ipopt(:)
  end type option_values

contains

  real(wp) function real_option(options, option)
    type(option_values), intent(in) :: options
    integer, intent(in) :: option

    if (options%origin(option) /= by_default) then
      real_option = options%number(option)
    else if (option == print_file) then
      real_option = max(advisory_unit, -1)
    else
      real_option = option_table(option)%default
    end if
  end function real_option

  !> An integer's value, or a choice's position.
  integer function integer_option(options, option)
    type(option_values), intent(in) :: options
    integer, intent(in) :: option

    integer_option = int(real_option(options, option))
  end function integer_option

  pure subroutine reset_options(options)
    type(option_values), intent(inout) :: options

    options%origin = by_default
    options%ipopt_count = 0
  end subroutine reset_options

  subroutine copy_options(from, to, error)
    type(option_values), intent(in) :: from
    type(option_values), intent(out) :: to
    type(failure), intent(inout) :: error
    integer :: i

    to%origin = from%origin
    to%number = from%number
    do i = 1, from%ipopt_count
      if (.not. failed(error)) call keep_ipopt_setting(to, from%ipopt(i), error)
    end do
  end subroutine copy_options

  pure subroutine move_options(from, to)
    type(option_values), intent(inout) :: from, to

    to%origin = from%origin
    to%number = from%number
    to%ipopt_count = from%ipopt_count
    call move_alloc(from%ipopt, to%ipopt)
  end subroutine move_options

  !> Where the Ipopt option with this lower-case name is kept, or 0.
  pure integer function ipopt_position(options, name) result(position)
    type(option_values), intent(in) :: options
    character(len=*), intent(in) :: name

    do position = options%ipopt_count, 1, -1
      if (name_of(options%ipopt(position)) == name) return
    end do
  end function ipopt_position

  subroutine keep_ipopt_setting(options, setting, error)
    type(option_values), intent(inout) :: options
    type(ipopt_setting), intent(in) :: setting
    type(failure), intent(inout) :: error
    type(ipopt_setting), allocatable :: longer(:)
    integer :: position, i, status

    position = ipopt_position(options, name_of(setting))
    if (position == 0) then
      position = options%ipopt_count + 1
      allocate (longer(position), stat=status)
      call check_allocation(status, error)
      if (status /= 0) return
      do i = 1, options%ipopt_count
        longer(i) = options%ipopt(i)
      end do
      call move_alloc(longer, options%ipopt)
      options%ipopt_count = position
    end if
    options%ipopt(position) = setting
  end subroutine keep_ipopt_setting

  pure subroutine drop_ipopt_setting(options, name)
    type(option_values), intent(inout) :: options
    character(len=*), intent(in) :: name
    integer :: position, i

    position = ipopt_position(options, name)
    if (position == 0) return
    options%ipopt_count = options%ipopt_count - 1
    do i = position, options%ipopt_count
      options%ipopt(i) = options%ipopt(i + 1)
    end do
  end subroutine drop_ipopt_setting

end module e04shim_option_values
