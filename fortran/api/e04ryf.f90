!> Prints the parts of the problem that CMDSTR names.
recursive subroutine e04ryf(handle, nout, cmdstr, ifail)
  use, intrinsic :: iso_c_binding, only: c_ptr
  use e04shim_failure, only: failure, failed
  use e04shim_ifail, only: set_ifail
  use e04shim_printing, only: print_problem
  use e04shim_registry, only: claimed_problem, claim, for_reading, release
  implicit none
  type(c_ptr), intent(in) :: handle
  integer, intent(in) :: nout
  character(len=*), intent(in) :: cmdstr
  integer, intent(inout) :: ifail
  type(claimed_problem) :: claimed
  type(failure) :: error

  call claim(handle, for_reading, claimed, error)
  if (.not. failed(error)) call print_problem(claimed%model, nout, cmdstr, error)
  call release(claimed)
  call set_ifail("e04ryf", error, ifail)
end subroutine e04ryf
