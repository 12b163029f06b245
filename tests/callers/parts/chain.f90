!> A problem of any size whose solution is known, with callbacks that misbehave on request.
!>
!> Minimise the sum over i < n of (x(i) - 2)**2 + (x(i+1) - 2)**2, subject to x(i)**2 + x(i+1)**2 <= 2. It is convex,
!> and x = 1 with a multiplier of 1 on each constraint satisfies the optimality conditions.
module chain
  use, intrinsic :: iso_c_binding, only: c_f_pointer, c_ptr
  use nag_library, only: wp => nag_wp
  implicit none
  private
  public :: objfun, objgrd, confun, congrd, hess, mon, visit, weight

  abstract interface
    subroutine visit(handle)
      import :: c_ptr
      implicit none
      type(c_ptr), intent(in) :: handle
    end subroutine visit
  end interface

  !> What CPUSER points to.
  type, public :: chain_data
    type(c_ptr) :: handle
    character(len=20) :: twist = ""
    integer :: objective_calls = 0, constraint_calls = 0
    procedure(visit), pointer, nopass :: at_first_step => null()
  end type chain_data

contains

  !> How many terms of the sum hold variable j.
  elemental real(wp) function weight(j, n)
    integer, intent(in) :: j, n

    weight = merge(1, 2, j == 1 .or. j == n)
  end function weight

  logical function asked_to(cpuser, twist)
    type(c_ptr), intent(in) :: cpuser
    character(len=*), intent(in) :: twist
    type(chain_data), pointer :: data

    call c_f_pointer(cpuser, data)
    asked_to = data%twist == twist
  end function asked_to

  !> The weight of the objective in the callbacks. They leave out one that the library evaluates itself.
  real(wp) function sense(cpuser)
    type(c_ptr), intent(in) :: cpuser

    sense = merge(-1, 1, asked_to(cpuser, "negate"))
    if (asked_to(cpuser, "linear")) sense = 0
    if (asked_to(cpuser, "quadratic")) sense = 0
  end function sense

  ! RUSER(1) is 0, out of the compiler's sight: dividing by it raises a floating-point exception at run time.
  subroutine objfun(nvar, x, fx, inform, iuser, ruser, cpuser)
    integer, intent(in) :: nvar
    real(wp), intent(in) :: x(nvar)
    real(wp), intent(out) :: fx
    integer, intent(inout) :: inform, iuser(*)
    real(wp), intent(inout) :: ruser(*)
    type(c_ptr), intent(in) :: cpuser
    type(chain_data), pointer :: data

    call c_f_pointer(cpuser, data)
    data%objective_calls = data%objective_calls + 1
    fx = sense(cpuser)*(sum((x(:nvar - 1) - 2)**2) + sum((x(2:) - 2)**2))
    if (asked_to(cpuser, "refuse start")) inform = -1
    if (asked_to(cpuser, "refuse trials") .and. data%objective_calls == 2) inform = -1
    if (asked_to(cpuser, "refuse trials") .and. data%objective_calls == 4) fx = 1/ruser(1)
    if (asked_to(cpuser, "refuse the rest") .and. data%objective_calls > 2) inform = -1
  end subroutine objfun

  subroutine objgrd(nvar, x, nnzfd, fdx, inform, iuser, ruser, cpuser)
    integer, intent(in) :: nvar, nnzfd
    real(wp), intent(in) :: x(nvar)
    real(wp), intent(inout) :: fdx(nnzfd), ruser(*)
    integer, intent(inout) :: inform, iuser(*)
    type(c_ptr), intent(in) :: cpuser
    integer :: j

    do j = 1, nvar
      fdx(j) = 2*weight(j, nvar)*(x(j) - 2)
    end do
    fdx = sense(cpuser)*fdx
    if (asked_to(cpuser, "bad gradient") .and. x(1) > 0.9_wp) fdx(2) = 1/ruser(1)
  end subroutine objgrd

  subroutine confun(nvar, x, ncnln, gx, inform, iuser, ruser, cpuser)
    integer, intent(in) :: nvar, ncnln
    real(wp), intent(in) :: x(nvar)
    real(wp), intent(out) :: gx(ncnln)
    integer, intent(inout) :: inform, iuser(*)
    real(wp), intent(inout) :: ruser(*)
    type(c_ptr), intent(in) :: cpuser
    type(chain_data), pointer :: data

    call c_f_pointer(cpuser, data)
    data%constraint_calls = data%constraint_calls + 1
    gx = x(:nvar - 1)**2 + x(2:)**2
    if (asked_to(cpuser, "failed restoration")) gx = gx + 10*data%constraint_calls
    if (asked_to(cpuser, "bad constraint")) gx(1) = log(ruser(1))
  end subroutine confun

  !> First each row's second entry, then each row's first: an order that is sorted in no way.
  subroutine congrd(nvar, x, nnzgd, gdx, inform, iuser, ruser, cpuser)
    integer, intent(in) :: nvar, nnzgd
    real(wp), intent(in) :: x(nvar)
    real(wp), intent(inout) :: gdx(nnzgd), ruser(*)
    integer, intent(inout) :: inform, iuser(*)
    type(c_ptr), intent(in) :: cpuser

    gdx(:nvar - 1) = 2*x(2:)
    gdx(nvar:) = 2*x(:nvar - 1)
    if (asked_to(cpuser, "bad Jacobian") .and. x(1) > 0.9_wp) gdx(3) = 1/ruser(1)
  end subroutine congrd

  !> Every Hessian is diagonal.
  subroutine hess(nvar, x, ncnln, idf, sigma, lambda, nnzh, hx, inform, iuser, ruser, cpuser)
    integer, intent(in) :: nvar, ncnln, idf, nnzh
    real(wp), intent(in) :: x(nvar), sigma, lambda(ncnln)
    real(wp), intent(inout) :: hx(nnzh), ruser(*)
    integer, intent(inout) :: inform, iuser(*)
    type(c_ptr), intent(in) :: cpuser
    integer :: j

    hx = 2
    if (idf > 0) return
    do j = 1, nvar
      hx(j) = 2*weight(j, nvar)
    end do
    hx = sense(cpuser)*hx
    if (idf == 0) return
    hx = sigma*hx
    hx(:nvar - 1) = hx(:nvar - 1) + 2*lambda
    hx(2:) = hx(2:) + 2*lambda
    if (asked_to(cpuser, "inexact Hessian")) hx(2) = 1.01_wp*hx(2)
    if (asked_to(cpuser, "bad Hessian")) hx(1) = 1/ruser(1)
  end subroutine hess

  recursive subroutine mon(nvar, x, nnzu, u, inform, rinfo, stats, iuser, ruser, cpuser)
    integer, intent(in) :: nvar, nnzu
    real(wp), intent(in) :: x(nvar), u(nnzu), rinfo(32), stats(32)
    integer, intent(inout) :: inform, iuser(*)
    real(wp), intent(inout) :: ruser(*)
    type(c_ptr), intent(in) :: cpuser
    type(chain_data), pointer :: data

    call c_f_pointer(cpuser, data)
    if (nint(stats(1)) == 1 .and. associated(data%at_first_step)) call data%at_first_step(data%handle)
    if (asked_to(cpuser, "stop") .and. nint(stats(1)) == 2) inform = -1
  end subroutine mon

end module chain
