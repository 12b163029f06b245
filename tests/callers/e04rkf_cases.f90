!> Makes one call of E04RKF on a problem in three variables, and prints IFAIL.
!>
!> Standard input has the state of the handle, IFAIL on entry, the error unit, NCNLN, NNZGD, BL, BU, IROWGD and ICOLGD.
program e04rkf_cases
  use, intrinsic :: iso_c_binding, only: c_intptr_t, c_null_ptr, c_ptr
  use nag_library, only: e04raf, e04rgf, e04rkf, e04rlf, e04rzf, e04stf, e04stu, e04stv, e04stw, e04stx, e04sty, &
                         e04stz, e04zmf, nag_wp, x04aaf
  implicit none
  type(c_ptr) :: handle, owner
  character(len=30) :: state
  real(nag_wp) :: bl(9), bu(9), x(3), rinfo(32), stats(32), none(0)
  integer :: irowgd(9), icolgd(9), no_integers(0), entry_ifail, error_unit, ncnln, nnzgd, ifail, status

  read (*, *, iostat=status) state, entry_ifail, error_unit, ncnln, nnzgd, bl(:ncnln), bu(:ncnln), irowgd(:nnzgd), &
    icolgd(:nnzgd)
  if (status /= 0) stop

  ifail = 0
  call e04raf(owner, 3, ifail)
  handle = owner
  select case (state)
  case ("null")
    handle = c_null_ptr
  case ("made_up")
    handle = transfer(1_c_intptr_t, handle)
  case ("corrupted")
    handle = transfer(ieor(transfer(handle, 0_c_intptr_t), 2_c_intptr_t**40), handle)
  case ("freed", "stale")
    call e04rzf(owner, ifail)
    if (state == "stale") call e04raf(owner, 3, ifail)
  case ("nonlinear_objective", "objective_hessian", "lagrangian_hessian")
    call e04rgf(handle, 1, [1], ifail)
    if (state /= "nonlinear_objective") call e04rlf(handle, merge(0, -1, state(1:1) == "o"), 1, [1], [1], ifail)
  case ("solved")
    x = 0
    call e04zmf(handle, "Print Level = 0", ifail)
    call e04stf(handle, e04stv, e04stw, e04stx, e04sty, e04stz, e04stu, 3, x, 0, none, rinfo, stats, no_integers, &
                none, c_null_ptr, ifail)
  case ("defined", "constraint_hessian")
    call e04rkf(handle, 1, [0.0_nag_wp], [1.0_nag_wp], 1, [1], [1], ifail)
    if (state /= "defined") call e04rlf(handle, 1, 1, [1], [1], ifail)
  case ("defined_empty")
    call e04rkf(handle, 0, none, none, 0, no_integers, no_integers, ifail)
  case ("small_bigbnd")
    call e04zmf(handle, "Infinite Bound Size = 1000", ifail)
  case default
    continue
  end select

  call x04aaf(1, error_unit)
  ifail = entry_ifail
  call e04rkf(handle, ncnln, bl, bu, nnzgd, irowgd, icolgd, ifail)
  write (*, "(a, i0)") "ifail ", ifail
  call e04rzf(owner, ifail)
end program e04rkf_cases
