!> Defines the upper triangle of a Hessian: of the Lagrangian (IDF = -1), the objective (0) or a constraint.
recursive subroutine e04rlf(handle, idf, nnzh, irowh, icolh, ifail)
  use, intrinsic :: iso_c_binding, only: c_ptr
  use e04shim_failure, only: failure, failed
  use e04shim_hessians, only: define_hessian
  use e04shim_ifail, only: set_ifail
  use e04shim_registry, only: claimed_problem, claim, for_defining, release
  implicit none
  type(c_ptr), intent(in) :: handle
  integer, intent(in) :: idf, nnzh, irowh(nnzh), icolh(nnzh)
  integer, intent(inout) :: ifail
  type(claimed_problem) :: claimed
  type(failure) :: error

  call claim(handle, for_defining, claimed, error)
  if (.not. failed(error)) call define_hessian(claimed%model, idf, nnzh, irowh, icolh, error)
  call release(claimed)
  call set_ifail("e04rlf", error, ifail)
end subroutine e04rlf
