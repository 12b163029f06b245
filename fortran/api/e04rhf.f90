!> Defines the bounds of the variables.
recursive subroutine e04rhf(handle, nvar, bl, bu, ifail)
  use, intrinsic :: iso_c_binding, only: c_ptr
  use e04shim_constraints, only: define_variable_bounds
  use e04shim_failure, only: failure, failed
  use e04shim_ifail, only: set_ifail
  use e04shim_registry, only: claimed_problem, claim, for_defining, release
  use nag_precisions, only: nag_wp
  implicit none
  type(c_ptr), intent(in) :: handle
  integer, intent(in) :: nvar
  real(nag_wp), intent(in) :: bl(nvar), bu(nvar)
  integer, intent(inout) :: ifail
  type(claimed_problem) :: claimed
  type(failure) :: error

  call claim(handle, for_defining, claimed, error)
  if (.not. failed(error)) call define_variable_bounds(claimed%model, nvar, bl, bu, error)
  call release(claimed)
  call set_ifail("e04rhf", error, ifail)
end subroutine e04rhf
