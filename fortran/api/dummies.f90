! Stand-ins for the callbacks that a problem does not need. If one is needed after all, INFORM gives it away.

!> MON
subroutine e04stu(nvar, x, nnzu, u, inform, rinfo, stats, iuser, ruser, cpuser)
  use, intrinsic :: iso_c_binding, only: c_ptr
  use nag_precisions, only: nag_wp
  implicit none
  integer, intent(in) :: nvar, nnzu
  real(nag_wp), intent(in) :: x(nvar), u(nnzu), rinfo(32), stats(32)
  integer, intent(inout) :: inform, iuser(*)
  real(nag_wp), intent(inout) :: ruser(*)
  type(c_ptr), intent(in) :: cpuser
end subroutine e04stu

!> OBJFUN
subroutine e04stv(nvar, x, fx, inform, iuser, ruser, cpuser)
  use, intrinsic :: iso_c_binding, only: c_ptr
  use e04shim_user_calls, only: inform_of_dummy
  use nag_precisions, only: nag_wp
  implicit none
  integer, intent(in) :: nvar
  real(nag_wp), intent(in) :: x(nvar)
  real(nag_wp), intent(out) :: fx
  integer, intent(inout) :: inform, iuser(*)
  real(nag_wp), intent(inout) :: ruser(*)
  type(c_ptr), intent(in) :: cpuser

  fx = 0
  inform = inform_of_dummy
end subroutine e04stv

!> OBJGRD
subroutine e04stw(nvar, x, nnzfd, fdx, inform, iuser, ruser, cpuser)
  use, intrinsic :: iso_c_binding, only: c_ptr
  use e04shim_user_calls, only: inform_of_dummy
  use nag_precisions, only: nag_wp
  implicit none
  integer, intent(in) :: nvar, nnzfd
  real(nag_wp), intent(in) :: x(nvar)
  real(nag_wp), intent(inout) :: fdx(nnzfd)
  integer, intent(inout) :: inform, iuser(*)
  real(nag_wp), intent(inout) :: ruser(*)
  type(c_ptr), intent(in) :: cpuser

  inform = inform_of_dummy
end subroutine e04stw

!> CONFUN
subroutine e04stx(nvar, x, ncnln, gx, inform, iuser, ruser, cpuser)
  use, intrinsic :: iso_c_binding, only: c_ptr
  use e04shim_user_calls, only: inform_of_dummy
  use nag_precisions, only: nag_wp
  implicit none
  integer, intent(in) :: nvar, ncnln
  real(nag_wp), intent(in) :: x(nvar)
  real(nag_wp), intent(out) :: gx(ncnln)
  integer, intent(inout) :: inform, iuser(*)
  real(nag_wp), intent(inout) :: ruser(*)
  type(c_ptr), intent(in) :: cpuser

  gx = 0
  inform = inform_of_dummy
end subroutine e04stx

!> CONGRD
subroutine e04sty(nvar, x, nnzgd, gdx, inform, iuser, ruser, cpuser)
  use, intrinsic :: iso_c_binding, only: c_ptr
  use e04shim_user_calls, only: inform_of_dummy
  use nag_precisions, only: nag_wp
  implicit none
  integer, intent(in) :: nvar, nnzgd
  real(nag_wp), intent(in) :: x(nvar)
  real(nag_wp), intent(inout) :: gdx(nnzgd)
  integer, intent(inout) :: inform, iuser(*)
  real(nag_wp), intent(inout) :: ruser(*)
  type(c_ptr), intent(in) :: cpuser

  inform = inform_of_dummy
end subroutine e04sty

!> HESS
subroutine e04stz(nvar, x, ncnln, idf, sigma, lambda, nnzh, hx, inform, iuser, ruser, cpuser)
  use, intrinsic :: iso_c_binding, only: c_ptr
  use e04shim_user_calls, only: inform_of_dummy
  use nag_precisions, only: nag_wp
  implicit none
  integer, intent(in) :: nvar, ncnln, idf, nnzh
  real(nag_wp), intent(in) :: x(nvar), sigma, lambda(ncnln)
  real(nag_wp), intent(inout) :: hx(nnzh)
  integer, intent(inout) :: inform, iuser(*)
  real(nag_wp), intent(inout) :: ruser(*)
  type(c_ptr), intent(in) :: cpuser

  inform = inform_of_dummy
end subroutine e04stz
