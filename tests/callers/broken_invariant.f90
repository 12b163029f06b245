!> Damages a problem through the library's private modules, as a stray write would, and then calls E04RKF.
program broken_invariant
  use, intrinsic :: iso_c_binding, only: c_ptr
  use e04shim_failure, only: failure
  use e04shim_registry, only: claimed_problem, claim, for_reading, release
  use nag_library, only: e04raf, e04rkf, e04rzf, nag_wp
  implicit none
  type(c_ptr) :: handle
  type(claimed_problem) :: claimed
  type(failure) :: error
  integer :: ifail

  ifail = 0
  call e04raf(handle, 3, ifail)
  call claim(handle, for_reading, claimed, error)
  claimed%model%nonlinear_bounds%count = 5
  call release(claimed)

  ifail = -1
  call e04rkf(handle, 1, [0.0_nag_wp], [1.0_nag_wp], 1, [1], [1], ifail)
  ifail = 0
  call e04rzf(handle, ifail)
end program broken_invariant
