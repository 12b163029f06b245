!> Guesses the size that is natural to each variable, in a way that follows its units.
!>
!> A variable's value is the best sign, but may only happen to be small. Its reach bounds the size from above: how far
!> it must move to change some function by as much as that function's largest term.
module e04shim_variable_sizes
  use e04shim_differences, only: usual_step
  use e04shim_evaluation, only: evaluator, get_derivatives, get_rows, is_fixed
  use e04shim_numbers, only: wp, infinity, is_finite
  use e04shim_scales, only: ordinary_limit
  use e04shim_variation, only: measure_variation
  implicit none
  private
  public :: guess_sizes, limit_by_residuals, is_extreme, nearest_bound

  real(wp), parameter :: believable_reach = 1.0e3_wp  ! times the value; a longer one shows that to be small by chance
  real(wp), parameter :: longest_estimated_reach = usual_step/(10*epsilon(1.0_wp))  ! a flatter slope is only rounding
  real(wp), parameter :: dust = 1.0e-10_wp  ! of the longest distance to a row's bound: less is rounding in the data
  real(wp), parameter :: stray_share = 0.15_wp  ! of the variables; true units show in more
  real(wp), parameter :: slightest_bend = 1.0e-9_wp  ! of a slope; less is its rounding

contains

  !> The evaluator holds the derivatives at `x`, and holds them again afterwards. `levels` are the sizes of the
  !> objective, at 0, and of each row. `slopes` are those of the objective, and `units` the scales so far.
  recursive subroutine guess_sizes(values, x, levels, slopes, units, sizes, status)
    type(evaluator), intent(inout) :: values
    real(wp), intent(in) :: x(:), slopes(:), units(:)
    real(wp), intent(inout) :: levels(0:)
    real(wp), intent(out) :: sizes(:)
    integer, intent(out) :: status
    real(wp), allocatable :: reach(:)

    allocate (reach(size(x)), stat=status)
    if (status /= 0) return
    call clear_dust(values, maxval(slopes), levels, status)
    if (status /= 0) return
    sizes = abs(x)
    call find_reach(values, sizes, slopes, levels, reach)
    where (.not. sizes > 0 .and. reach < ordinary_limit) sizes = reach
    if (.not. all(sizes > 0)) call size_by_curvature(values, x, levels(0), reach, sizes, status)
    call ignore_stray_guesses(values, x, units, sizes)
    call settle_doubtful_sizes(values, x, reach, units, sizes)
  end subroutine guess_sizes

  !> A move that changes a fit's residuals by as much as they are is a long one, however large the variable is.
  recursive subroutine limit_by_residuals(residuals, x, sizes, status)
    type(evaluator), intent(inout) :: residuals
    real(wp), intent(in) :: x(:)
    real(wp), intent(inout) :: sizes(:)
    integer, intent(out) :: status
    real(wp), parameter :: least_share = 1.0e-3_wp  ! of a size or of 1, as the residuals may vanish far from the answer
    real(wp), allocatable :: squares(:)
    real(wp) :: total
    integer :: n, j, k

    n = size(residuals%x)
    allocate (squares(n), stat=status)
    if (status /= 0) return
    if (.not. get_derivatives(residuals, x(:n))) return
    if (.not. get_rows(residuals, x(:n))) return
    squares(:) = 0
    do k = 1, residuals%positions%count
      j = residuals%positions%columns(k)
      squares(j) = squares(j) + residuals%jacobian(k)**2
    end do
    total = sum(residuals%rows**2)
    where (squares > 0) sizes(:n) = min(sizes(:n), max(sqrt(total/squares), least_share*min(1.0_wp, sizes(:n))))
  end subroutine limit_by_residuals

  !> Data often has 1e-16 where zero is meant, and that is no sign of tiny variables.
  subroutine clear_dust(values, steepest, levels, status)
    type(evaluator), intent(in) :: values
    real(wp), intent(in) :: steepest
    real(wp), intent(inout) :: levels(0:)
    integer, intent(out) :: status
    real(wp), allocatable :: slopes(:)
    real(wp) :: longest
    integer :: k, i

    allocate (slopes(0:ubound(levels, 1)), stat=status)
    if (status /= 0) return
    slopes(:) = 0
    slopes(0) = steepest
    do k = 1, values%positions%count
      i = values%positions%rows(k)
      slopes(i) = max(slopes(i), abs(values%jacobian(k)))
    end do
    longest = 0
    do i = 1, ubound(levels, 1)
      if (slopes(i) > 0) longest = max(longest, levels(i)/slopes(i))
    end do
    where (levels < dust*max(longest, min(1.0_wp, maxval(values%units)))*slopes) levels = 0
  end subroutine clear_dust

  pure subroutine find_reach(values, sizes, slopes, levels, reach)
    type(evaluator), intent(in) :: values
    real(wp), intent(in) :: sizes(:), slopes(:)
    real(wp), intent(inout) :: levels(0:)
    real(wp), intent(out) :: reach(:)
    integer :: k, i, j

    levels(0) = max(levels(0), maxval(slopes*sizes))
    do k = 1, values%positions%count
      i = values%positions%rows(k)
      levels(i) = max(levels(i), abs(values%jacobian(k))*sizes(values%positions%columns(k)))
    end do
    do j = 1, size(sizes)
      reach(j) = infinity
      if (levels(0) > 0 .and. slopes(j) > 0) reach(j) = levels(0)/slopes(j)
    end do
    do k = 1, values%positions%count
      i = values%positions%rows(k)
      j = values%positions%columns(k)
      if (levels(i) > 0 .and. abs(values%jacobian(k)) > 0) reach(j) = min(reach(j), levels(i)/abs(values%jacobian(k)))
    end do
    do k = lbound(values%schemes, 1), ubound(values%schemes, 1)
      if (.not. values%schemes(k)%is_used .or. values%schemes(k)%is_tuned) cycle
      where (reach > longest_estimated_reach*values%units) reach = infinity
    end do
    ! A wide box is often only a way to say that there is none.
    do j = 1, size(sizes)
      if (is_fixed(values, j)) reach(j) = 1
      if (is_finite(reach(j)) .or. widest_bound(values, j) < ordinary_limit) then
        reach(j) = min(reach(j), widest_bound(values, j))
      end if
    end do
  end subroutine find_reach

  pure real(wp) function widest_bound(values, j)
    type(evaluator), intent(in) :: values
    integer, intent(in) :: j

    widest_bound = max(abs(values%box%lower(j)), abs(values%box%upper(j)))
    if (is_fixed(values, j)) widest_bound = 1
  end function widest_bound

  !> A variable at zero may have a long reach only because the objective has a large constant. The distance over which
  !> its slope changes tells better.
  recursive subroutine size_by_curvature(values, x, level, reach, sizes, status)
    type(evaluator), intent(inout) :: values
    real(wp), intent(in) :: x(:), level, reach(:)
    real(wp), intent(inout) :: sizes(:)
    integer, intent(out) :: status
    real(wp), allocatable :: trial(:), growth(:)
    real(wp) :: fall, length
    logical :: has_slopes
    integer :: j

    allocate (trial(size(x)), growth(size(x)), stat=status)
    if (status /= 0) return
    trial(:) = merge(0.0_wp, values%units, sizes > 0)
    call measure_variation(values, x, trial, growth, status)
    where (.not. (trial > 0 .and. growth > slightest_bend*abs(values%gradient))) growth = 0
    ! One slope may be small by chance, so each variable is measured against the largest fall that any promises.
    fall = maxval(trial*values%gradient**2/growth, growth > 0)
    if (level > 0) fall = min(fall, level)
    has_slopes = any(abs(values%gradient) > 0)
    do j = 1, size(x)
      length = reach(j)
      if (growth(j) > 0 .and. abs(values%gradient(j)) > 0) then
        length = min(length, sqrt(trial(j)*fall/growth(j)))
      else if (growth(j) > 0 .and. level > 0) then
        ! With no slope anywhere, the level may be small only because this is the solution.
        length = min(length, max(merge(0.0_wp, trial(j), has_slopes), sqrt(trial(j)*level/growth(j))), &
                     widest_bound(values, j))
      end if
      if (.not. sizes(j) > 0 .and. length < infinity) sizes(j) = length
    end do
  end subroutine size_by_curvature

  !> Among many variables at zero, a few always get extreme guesses from some tiny or huge coefficient.
  pure subroutine ignore_stray_guesses(values, x, units, sizes)
    type(evaluator), intent(in) :: values
    real(wp), intent(in) :: x(:), units(:)
    real(wp), intent(inout) :: sizes(:)
    integer :: j

    if (count(is_extreme(sizes/units)) > stray_share*count(sizes > 0)) return
    do j = 1, size(x)
      if (abs(x(j)) > 0 .or. .not. is_extreme(sizes(j)/units(j))) cycle
      sizes(j) = min(units(j), widest_bound(values, j))
    end do
  end subroutine ignore_stray_guesses

  elemental logical function is_extreme(size)
    real(wp), intent(in) :: size

    is_extreme = size > ordinary_limit .or. (size > 0 .and. size < 1/ordinary_limit)
  end function is_extreme

  !> A value far below its reach, like no sign at all, leaves the size as near to that of the others as it can be.
  pure subroutine settle_doubtful_sizes(values, x, reach, units, sizes)
    type(evaluator), intent(in) :: values
    real(wp), intent(in) :: x(:), reach(:), units(:)
    real(wp), intent(inout) :: sizes(:)
    real(wp) :: total, usual
    integer :: j, believed

    total = 0
    believed = 0
    do j = 1, size(x)
      if (is_doubtful(j) .or. is_fixed(values, j)) cycle
      total = total + (exponent(sizes(j)) - exponent(units(j)))
      believed = believed + 1
    end do
    usual = 2**(total/max(believed, 1))
    if (max(usual, 1/usual) < ordinary_limit) usual = 1
    do j = 1, size(x)
      if (is_doubtful(j)) sizes(j) = max(sizes(j), min(usual*units(j), reach(j), widest_bound(values, j)))
      if (is_fixed(values, j)) sizes(j) = 1
    end do

  contains

    pure logical function is_doubtful(j)
      integer, intent(in) :: j

      is_doubtful = .not. sizes(j) > 0 .or. (abs(x(j)) > 0 .and. reach(j) > believable_reach*abs(x(j)))
    end function is_doubtful

  end subroutine settle_doubtful_sizes

  !> The size of the smaller of a row's bounds, or 0 if it has none.
  elemental real(wp) function nearest_bound(lower, upper) result(bound)
    real(wp), intent(in) :: lower, upper

    bound = min(abs(lower), abs(upper))
    if (.not. is_finite(bound)) bound = 0
  end function nearest_bound

end module e04shim_variable_sizes
