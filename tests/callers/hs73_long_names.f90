!> HS73 through the long names: a nonlinear objective, the Lagrangian, and data in all three user arguments.
module feed_model
  use, intrinsic :: iso_c_binding, only: c_f_pointer, c_ptr
  use nag_precisions, only: wp
  implicit none
  private
  public :: objfun, objgrd, confun, congrd, hess, mon

  type, public :: protein
    real(wp) :: mean(4), variance(4)
  end type protein

contains

  subroutine objfun(nvar, x, fx, inform, iuser, ruser, cpuser)
    integer, intent(in) :: nvar
    real(wp), intent(in) :: x(nvar)
    real(wp), intent(out) :: fx
    integer, intent(inout) :: inform, iuser(*)
    real(wp), intent(inout) :: ruser(*)
    type(c_ptr), intent(in) :: cpuser

    fx = dot_product(ruser(:nvar), x)
  end subroutine objfun

  subroutine objgrd(nvar, x, nnzfd, fdx, inform, iuser, ruser, cpuser)
    integer, intent(in) :: nvar, nnzfd
    real(wp), intent(in) :: x(nvar)
    real(wp), intent(out) :: fdx(nnzfd)
    integer, intent(inout) :: inform, iuser(*)
    real(wp), intent(inout) :: ruser(*)
    type(c_ptr), intent(in) :: cpuser

    fdx = ruser(:nnzfd)
  end subroutine objgrd

  subroutine confun(nvar, x, ncnln, gx, inform, iuser, ruser, cpuser)
    integer, intent(in) :: nvar, ncnln
    real(wp), intent(in) :: x(nvar)
    real(wp), intent(out) :: gx(ncnln)
    integer, intent(inout) :: inform, iuser(*)
    real(wp), intent(inout) :: ruser(*)
    type(c_ptr), intent(in) :: cpuser
    type(protein), pointer :: p

    call c_f_pointer(cpuser, p)
    gx(1) = sum(p%mean*x) - 1.645_wp*sqrt(sum(p%variance*x**2))
  end subroutine confun

  !> The pattern lists the columns backwards.
  subroutine congrd(nvar, x, nnzgd, gdx, inform, iuser, ruser, cpuser)
    integer, intent(in) :: nvar, nnzgd
    real(wp), intent(in) :: x(nvar)
    real(wp), intent(out) :: gdx(nnzgd)
    integer, intent(inout) :: inform, iuser(*)
    real(wp), intent(inout) :: ruser(*)
    type(c_ptr), intent(in) :: cpuser
    type(protein), pointer :: p

    call c_f_pointer(cpuser, p)
    gdx(4:1:-1) = p%mean - 1.645_wp*p%variance*x/sqrt(sum(p%variance*x**2))
  end subroutine congrd

  subroutine hess(nvar, x, ncnln, idf, sigma, lambda, nnzh, hx, inform, iuser, ruser, cpuser)
    integer, intent(in) :: nvar, ncnln, idf, nnzh
    real(wp), intent(in) :: x(nvar), sigma, lambda(ncnln)
    real(wp), intent(out) :: hx(nnzh)
    integer, intent(inout) :: inform, iuser(*)
    real(wp), intent(inout) :: ruser(*)
    type(c_ptr), intent(in) :: cpuser
    type(protein), pointer :: p
    real(wp) :: deviation
    integer :: i, j

    call c_f_pointer(cpuser, p)
    deviation = sqrt(sum(p%variance*x**2))
    hx = [((p%variance(i)*(x(i)*p%variance(j)*x(j)/deviation**2 - merge(1, 0, i == j)), j = i, 4), i = 1, 4)]
    hx = lambda(1)*1.645_wp*hx/deviation
    if (idf /= -1) inform = -1
  end subroutine hess

  subroutine mon(nvar, x, nnzu, u, inform, rinfo, stats, iuser, ruser, cpuser)
    integer, intent(in) :: nvar, nnzu
    real(wp), intent(in) :: x(nvar), u(nnzu), rinfo(32), stats(32)
    integer, intent(inout) :: inform, iuser(*)
    real(wp), intent(inout) :: ruser(*)
    type(c_ptr), intent(in) :: cpuser

    iuser(1) = iuser(1) + 1
  end subroutine mon

end module feed_model

program hs73_long_names
  use, intrinsic :: iso_c_binding, only: c_loc, c_ptr
  use feed_model, only: protein, confun, congrd, hess, mon, objfun, objgrd
  use nag_library, only: nag_wp, nagf_opt_handle_free, nagf_opt_handle_init, nagf_opt_handle_opt_set, &
                         nagf_opt_handle_set_linconstr, nagf_opt_handle_set_nlnconstr, nagf_opt_handle_set_nlnhess, &
                         nagf_opt_handle_set_nlnobj, nagf_opt_handle_set_simplebounds, nagf_opt_handle_solve_ipopt
  implicit none
  integer, parameter :: wp = nag_wp
  real(wp), parameter :: big = 1.0e40_wp, ones(4) = 1, guard = -7
  type(protein), target :: p
  type(c_ptr) :: handle
  real(wp) :: x(4), u(14), rinfo(33), stats(33), cost(4)
  integer :: calls(1), idlc, ifail, i, j

  p = protein([12.0_wp, 11.9_wp, 41.8_wp, 52.1_wp], [0.28_wp, 0.19_wp, 20.5_wp, 0.62_wp])
  cost = [24.55_wp, 26.75_wp, 39.0_wp, 40.5_wp]
  ifail = 0
  idlc = 0
  call nagf_opt_handle_init(handle, 4, ifail)
  call nagf_opt_handle_opt_set(handle, "Infinite Bound Size = 1.0D40", ifail)
  call nagf_opt_handle_set_nlnobj(handle, 4, [1, 2, 3, 4], ifail)
  call nagf_opt_handle_set_simplebounds(handle, 4, 0*ones, big*ones, ifail)
  call nagf_opt_handle_set_linconstr(handle, 2, [5.0_wp, 1.0_wp], [big, 1.0_wp], 8, [1, 1, 1, 1, 2, 2, 2, 2], &
                                     [1, 2, 3, 4, 1, 2, 3, 4], [2.3_wp, 5.6_wp, 11.1_wp, 1.3_wp, ones], idlc, ifail)
  call nagf_opt_handle_set_nlnconstr(handle=handle, ncnln=1, bl=[21.0_wp], bu=[big], nnzgd=4, irowgd=[1, 1, 1, 1], &
                                     icolgd=[4, 3, 2, 1], ifail=ifail)
  call nagf_opt_handle_set_nlnhess(handle, -1, 10, [((i, j = i, 4), i = 1, 4)], [((j, j = i, 4), i = 1, 4)], ifail)
  call nagf_opt_handle_opt_set(handle, "Stop Tolerance 1 = 2.5e-8", ifail)
  call nagf_opt_handle_opt_set(handle, "Outer Iteration Limit = 26", ifail)
  call nagf_opt_handle_opt_set(handle, "Time Limit = 60", ifail)
  call nagf_opt_handle_opt_set(handle, "Print Level = 0", ifail)

  x = 1
  calls = 0
  rinfo = guard
  stats = guard
  call nagf_opt_handle_solve_ipopt(handle, objfun, objgrd, confun, congrd, hess, mon, 4, x, 14, u, rinfo, stats, &
                                   calls, cost, c_loc(p), ifail)
  call nagf_opt_handle_free(handle, ifail)
  if (calls(1) /= nint(stats(1)) + 1) stop 2
  if (nint(rinfo(33)) /= nint(guard) .or. nint(stats(33)) /= nint(guard)) stop 3

  write (*, *) "iterations", nint(stats(1))
  write (*, *) "objective", rinfo(1)
  write (*, *) "x", x
  write (*, *) "u (lower)", u(1::2)
  write (*, *) "u (upper)", u(2::2)
end program hs73_long_names
