!> Hock and Schittkowski's problem 73, the cheapest cattle feed, as a program for Mark 26 would solve it.
module hs73_callbacks
  use, intrinsic :: iso_c_binding, only: c_ptr
  use nag_library, only: nag_wp
  implicit none
  private
  public :: confun, congrd, hess

  ! The protein in each of four ingredients. The constraint asks for enough of it with a probability of 95%.
  real(nag_wp), parameter :: mean(4) = [12.0_nag_wp, 11.9_nag_wp, 41.8_nag_wp, 52.1_nag_wp]
  real(nag_wp), parameter :: variance(4) = [0.28_nag_wp, 0.19_nag_wp, 20.5_nag_wp, 0.62_nag_wp]
  real(nag_wp), parameter :: quantile = 1.645_nag_wp

contains

  subroutine confun(nvar, x, ncnln, gx, inform, iuser, ruser, cpuser)
    integer, intent(in) :: nvar, ncnln
    real(nag_wp), intent(in) :: x(nvar)
    real(nag_wp), intent(out) :: gx(ncnln)
    integer, intent(inout) :: inform, iuser(*)
    real(nag_wp), intent(inout) :: ruser(*)
    type(c_ptr), intent(in) :: cpuser

    gx(1) = sum(mean*x) - quantile*sqrt(sum(variance*x**2))
  end subroutine confun

  subroutine congrd(nvar, x, nnzgd, gdx, inform, iuser, ruser, cpuser)
    integer, intent(in) :: nvar, nnzgd
    real(nag_wp), intent(in) :: x(nvar)
    real(nag_wp), intent(inout) :: gdx(nnzgd)
    integer, intent(inout) :: inform, iuser(*)
    real(nag_wp), intent(inout) :: ruser(*)
    type(c_ptr), intent(in) :: cpuser

    gdx = mean - quantile*variance*x/sqrt(sum(variance*x**2))
  end subroutine congrd

  subroutine hess(nvar, x, ncnln, idf, sigma, lambda, nnzh, hx, inform, iuser, ruser, cpuser)
    integer, intent(in) :: nvar, ncnln, idf, nnzh
    real(nag_wp), intent(in) :: x(nvar), sigma, lambda(ncnln)
    real(nag_wp), intent(inout) :: hx(nnzh)
    integer, intent(inout) :: inform, iuser(*)
    real(nag_wp), intent(inout) :: ruser(*)
    type(c_ptr), intent(in) :: cpuser
    real(nag_wp) :: deviation
    integer :: i, j, k

    deviation = sqrt(sum(variance*x**2))
    k = 0
    do i = 1, nvar
      do j = i, nvar
        k = k + 1
        hx(k) = quantile*variance(i)*x(i)*variance(j)*x(j)/deviation**3
        if (i == j) hx(k) = hx(k) - quantile*variance(i)/deviation
      end do
    end do
  end subroutine hess

end module hs73_callbacks

program hs73
  use, intrinsic :: iso_c_binding, only: c_null_ptr, c_ptr
  use hs73_callbacks, only: confun, congrd, hess
  use nag_library, only: e04raf, e04ref, e04rhf, e04rjf, e04rkf, e04rlf, e04rzf, e04stf, e04stu, e04stv, e04stw, &
                         e04zmf, nag_wp
  implicit none
  integer, parameter :: n = 4, nnzu = 14
  real(nag_wp), parameter :: none = 1.0e20_nag_wp
  real(nag_wp), parameter :: cost(n) = [24.55_nag_wp, 26.75_nag_wp, 39.0_nag_wp, 40.5_nag_wp]
  real(nag_wp), parameter :: fat(n) = [2.3_nag_wp, 5.6_nag_wp, 11.1_nag_wp, 1.3_nag_wp], ones(n) = 1
  type(c_ptr) :: handle
  real(nag_wp) :: x(n), u(nnzu), rinfo(32), stats(32), ruser(1)
  integer :: iuser(1), idlc, ifail

  ifail = 0  ! any error stops the program with a message
  call e04raf(handle, n, ifail)
  call e04ref(handle, n, cost, ifail)
  call e04rhf(handle, n, 0*ones, none*ones, ifail)
  idlc = 0
  call e04rjf(handle, 2, [5.0_nag_wp, 1.0_nag_wp], [none, 1.0_nag_wp], 8, [1, 1, 1, 1, 2, 2, 2, 2], &
              [1, 2, 3, 4, 1, 2, 3, 4], [fat, ones], idlc, ifail)
  call e04rkf(handle, 1, [21.0_nag_wp], [none], 4, [1, 1, 1, 1], [1, 2, 3, 4], ifail)
  call e04rlf(handle, 1, 10, [1, 1, 1, 1, 2, 2, 2, 3, 3, 4], [1, 2, 3, 4, 2, 3, 4, 3, 4, 4], ifail)
  call e04zmf(handle, "Stop Tolerance 1 = 2.5e-8", ifail)
  call e04zmf(handle, "Print Level = 0", ifail)

  x = 1
  call e04stf(handle, e04stv, e04stw, confun, congrd, hess, e04stu, n, x, nnzu, u, rinfo, stats, iuser, ruser, &
              c_null_ptr, ifail)
  call e04rzf(handle, ifail)

  write (*, "(a, i0)") "iterations ", nint(stats(1))
  write (*, "(a, f14.10)") "objective ", rinfo(1)
  write (*, "(a, 4f14.10)") "x         ", x
  write (*, "(a, 7f14.10)") "u (lower) ", u(1::2)
  write (*, "(a, 7f14.10)") "u (upper) ", u(2::2)
end program hs73
