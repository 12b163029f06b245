!> What an embedding interpreter takes over. The Python extension installs a host in its own copy of the
!> library, once, at import; the shared library does not export the means to.
module e04shim_host
  use, intrinsic :: iso_c_binding, only: c_char, c_f_procpointer, c_funptr, c_int
  implicit none
  private
  public :: install_host, is_hosted, host_took_line, tell_host_of_failure, host_interrupted

  abstract interface
    integer(c_int) function text_hook(number, chars, length) bind(c)
      import :: c_char, c_int
      implicit none
      integer(c_int), value :: number, length
      character(kind=c_char), intent(in) :: chars(length)
    end function text_hook

    integer(c_int) function poll_hook() bind(c)
      import :: c_int
      implicit none
    end function poll_hook
  end interface

  ! gfortran gives a pointer to a C function a global symbol, with no module name in front.
  procedure(text_hook), pointer, save :: e04shim_on_line => null(), e04shim_on_failure => null()
  procedure(poll_hook), pointer, save :: e04shim_on_iteration => null()

contains

  subroutine install_host(line_hook, failure_hook, iteration_hook) bind(c, name="e04shim_install_host")
    type(c_funptr), value :: line_hook, failure_hook, iteration_hook

    call c_f_procpointer(line_hook, e04shim_on_line)
    call c_f_procpointer(failure_hook, e04shim_on_failure)
    call c_f_procpointer(iteration_hook, e04shim_on_iteration)
  end subroutine install_host

  logical function is_hosted()
    is_hosted = associated(e04shim_on_line)
  end function is_hosted

  !> False leaves the line to the Fortran unit.
  recursive logical function host_took_line(unit, line) result(taken)
    integer, intent(in) :: unit
    character(len=*), intent(in) :: line

    taken = .false.
    if (is_hosted()) taken = e04shim_on_line(unit, line, len(line)) /= 0
  end function host_took_line

  recursive subroutine tell_host_of_failure(code, message)
    integer, intent(in) :: code
    character(len=*), intent(in) :: message
    integer :: ignored

    if (is_hosted()) ignored = e04shim_on_failure(code, message, len(message))
  end subroutine tell_host_of_failure

  recursive logical function host_interrupted() result(interrupted)
    interrupted = .false.
    if (is_hosted()) interrupted = e04shim_on_iteration() /= 0
  end function host_interrupted

end module e04shim_host
