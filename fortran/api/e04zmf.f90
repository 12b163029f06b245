!> Sets one option, from a string 'name = value'.
recursive subroutine e04zmf(handle, optstr, ifail)
  use, intrinsic :: iso_c_binding, only: c_ptr
  use e04shim_failure, only: failure, failed
  use e04shim_ifail, only: set_ifail
  use e04shim_option_setting, only: set_option
  use e04shim_registry, only: claimed_problem, claim, for_options, release
  implicit none
  type(c_ptr), intent(in) :: handle
  character(len=*), intent(in) :: optstr
  integer, intent(inout) :: ifail
  type(claimed_problem) :: claimed
  type(failure) :: error

  call claim(handle, for_options, claimed, error)
  if (.not. failed(error)) call set_option(claimed%model%options, optstr, error)
  call release(claimed)
  call set_ifail("e04zmf", error, ifail)
end subroutine e04zmf
