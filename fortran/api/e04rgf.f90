!> Declares a nonlinear objective, and the positions of the nonzeros in its gradient.
recursive subroutine e04rgf(handle, nnzfd, idxfd, ifail)
  use, intrinsic :: iso_c_binding, only: c_ptr
  use e04shim_failure, only: failure, failed
  use e04shim_ifail, only: set_ifail
  use e04shim_objective, only: define_nonlinear_objective
  use e04shim_registry, only: claimed_problem, claim, for_defining, release
  implicit none
  type(c_ptr), intent(in) :: handle
  integer, intent(in) :: nnzfd, idxfd(nnzfd)
  integer, intent(inout) :: ifail
  type(claimed_problem) :: claimed
  type(failure) :: error

  call claim(handle, for_defining, claimed, error)
  if (.not. failed(error)) call define_nonlinear_objective(claimed%model, nnzfd, idxfd, error)
  call release(claimed)
  call set_ifail("e04rgf", error, ifail)
end subroutine e04rgf
