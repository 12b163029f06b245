!> Defines the linear objective c'x.
recursive subroutine e04ref(handle, nvar, cvec, ifail)
  use, intrinsic :: iso_c_binding, only: c_ptr
  use e04shim_failure, only: failure, failed
  use e04shim_ifail, only: set_ifail
  use e04shim_objective, only: define_linear_objective
  use e04shim_registry, only: claimed_problem, claim, for_defining, release
  use nag_precisions, only: nag_wp
  implicit none
  type(c_ptr), intent(in) :: handle
  integer, intent(in) :: nvar
  real(nag_wp), intent(in) :: cvec(nvar)
  integer, intent(inout) :: ifail
  type(claimed_problem) :: claimed
  type(failure) :: error

  call claim(handle, for_defining, claimed, error)
  if (.not. failed(error)) call define_linear_objective(claimed%model, nvar, cvec, error)
  call release(claimed)
  call set_ifail("e04ref", error, ifail)
end subroutine e04ref
