!> The published quadratic program in seven variables, with all six dummies.
program published_qp
  use, intrinsic :: iso_c_binding, only: c_null_ptr, c_ptr
  use nag_library, only: e04raf, e04rff, e04rhf, e04rjf, e04rzf, e04stf, e04stu, e04stv, e04stw, e04stx, e04sty, &
                         e04stz, nag_wp, x04abf
  implicit none
  real(nag_wp), parameter :: big = 1.0e20_nag_wp
  integer, parameter :: percent(49) = [100, 100, 100, 100, 100, 100, 100, 15, 4, 2, 4, 2, 1, 3, 3, 5, 8, 2, 6, 1, 0, &
                                       2, 4, 1, 2, 2, 0, 0, 2, 0, 0, 3, 1, 0, 0, 70, 75, 80, 75, 80, 97, 0, &
                                       2, 6, 8, 12, 2, 1, 97]
  type(c_ptr) :: handle
  real(nag_wp) :: x(7), u(0), rinfo(32), stats(32), ruser(0)
  integer :: iuser(0), idlc, ifail, silent, i, j

  silent = -1
  call x04abf(1, silent)
  ifail = 0
  idlc = 0
  call e04raf(handle, 7, ifail)
  call e04rff(handle, 7, [(i, i = 1, 7)], [real(nag_wp) :: -200, -2000, -2000, -2000, -2000, 400, 400], &
              9, [(i, i = 1, 7), 3, 6], [(i, i = 1, 7), 4, 7], [(2.0_nag_wp, i = 1, 9)], ifail)
  call e04rhf(handle, 7, [real(nag_wp) :: 0, 0, 400, 100, 0, 0, 0], &
              [real(nag_wp) :: 200, 2500, 800, 700, 1500, big, big], ifail)
  call e04rjf(handle, 7, [real(nag_wp) :: -big, -big, -big, -big, -big, 1500, 250], &
              [real(nag_wp) :: 2000, 60, 100, 40, 30, big, 300], 49, [((i, j = 1, 7), i = 1, 7)], &
              [((j, j = 1, 7), i = 1, 7)], percent/100.0_nag_wp, idlc, ifail)
  x = 0
  call e04stf(handle, e04stv, e04stw, e04stx, e04sty, e04stz, e04stu, 7, x, 0, u, rinfo, stats, iuser, ruser, &
              c_null_ptr, ifail)
  call e04rzf(handle, ifail)
  write (*, "(f0.3)") rinfo(1)
end program published_qp
