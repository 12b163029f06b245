!> Defines the objective c'x + x'Hx/2, from a sparse c and the upper triangle of H.
recursive subroutine e04rff(handle, nnzc, idxc, c, nnzh, irowh, icolh, h, ifail)
  use, intrinsic :: iso_c_binding, only: c_ptr
  use e04shim_failure, only: failure, failed
  use e04shim_ifail, only: set_ifail
  use e04shim_objective, only: define_quadratic_objective
  use e04shim_registry, only: claimed_problem, claim, for_defining, release
  use nag_precisions, only: nag_wp
  implicit none
  type(c_ptr), intent(in) :: handle
  integer, intent(in) :: nnzc, idxc(nnzc), nnzh, irowh(nnzh), icolh(nnzh)
  real(nag_wp), intent(in) :: c(nnzc), h(nnzh)
  integer, intent(inout) :: ifail
  type(claimed_problem) :: claimed
  type(failure) :: error

  call claim(handle, for_defining, claimed, error)
  if (.not. failed(error)) call define_quadratic_objective(claimed%model, nnzc, idxc, c, nnzh, irowh, icolh, h, error)
  call release(claimed)
  call set_ifail("e04rff", error, ifail)
end subroutine e04rff
