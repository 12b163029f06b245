!> The first-order evidence at a point, from the values and slopes there.
module e04shim_measurement
  use e04shim_evaluation, only: evaluator, clip_to_bounds, get_derivatives, get_objective, get_rows, is_fixed, is_lifted
  use e04shim_iterate, only: iterate
  use e04shim_judgement, only: evidence
  use e04shim_numbers, only: wp, first_nonfinite, is_finite
  use e04shim_scales, only: scales, ordinary_limit
  implicit none
  private
  public :: measure, foretell, size_of, relative_move

  real(wp), parameter :: rounding = 4*epsilon(1.0_wp)  ! of a sum, whose terms may be huge and cancel
  real(wp), parameter :: row_rounding = 1.0e-13_wp  ! of a row's rise: that of x, and of the steps that led there
  real(wp), parameter :: largest_offset = 1.0e10_wp  ! a date in seconds; a variable that drifts further excuses no more

contains

  !> At the point that the caller would get, which `x` becomes and the evaluator holds. A derivative may not exist on
  !> the bound itself; the optimiser's own point then serves.
  recursive subroutine measure(facts, values, point, units, x, status)
    type(evidence), intent(out) :: facts
    type(evaluator), intent(inout) :: values
    type(iterate), intent(in) :: point
    type(scales), intent(in) :: units
    real(wp), intent(out) :: x(:)
    integer, intent(out) :: status
    integer :: trial, m

    m = size(values%rows)
    allocate (facts%residuals(size(x)), facts%violations(m), facts%row_slopes(m), facts%row_rises(m), &
              facts%row_terms(values%ncnln), stat=status)
    if (status /= 0) return
    call clip_to_bounds(values, point%x, x)
    do trial = 1, 2
      facts%has_values = get_objective(values, x)
      if (facts%has_values) facts%has_values = get_rows(values, x)
      if (facts%has_values) facts%has_values = get_derivatives(values, x)
      if (facts%has_values) exit
      x = point%x
    end do
    if (facts%has_values) call measure_rows(facts, values, point, units)
    if (facts%has_values) call measure_variables(facts, values, point, units, status)
  end subroutine measure

  pure subroutine measure_rows(facts, values, point, units)
    type(evidence), intent(inout) :: facts
    type(evaluator), intent(in) :: values
    type(iterate), intent(in) :: point
    type(scales), intent(in) :: units
    real(wp) :: slope, product
    integer :: i, j, k

    facts%row_slopes(:) = 0
    facts%row_rises(:) = abs(values%rows)
    facts%row_terms(:) = 0
    do k = 1, values%positions%count
      i = values%positions%rows(k)
      j = values%positions%columns(k)
      slope = abs(values%jacobian(k))
      if (.not. is_fixed(values, j)) facts%row_slopes(i) = max(facts%row_slopes(i), slope)
      facts%row_rises(i) = facts%row_rises(i) + slope*min(max(abs(values%x(j)), units%variables(j)/ordinary_limit), &
                                                                 largest_offset*units%variables(j))
      if (i <= values%ncnln) facts%row_terms(i) = facts%row_terms(i) + slope*abs(values%x(j))
    end do
    do i = 1, size(values%rows)
      associate (lower => values%limits%lower(i), upper => values%limits%upper(i), row => values%rows(i))
        facts%figures(1) = max(facts%figures(1), lower - row, row - upper)
        facts%violations(i) = max(0.0_wp, max(lower - row, row - upper) - row_rounding*facts%row_rises(i))
        ! Negative where the row is violated in the direction that the objective likes.
        product = product_of(point%y(i), merge(upper, lower, point%y(i) > 0) - row)
        facts%gap = facts%gap + sign(max(0.0_wp, abs(product) - rounding*abs(point%y(i))*facts%row_rises(i)), product)
        if (lower >= upper) cycle
        facts%figures(3) = max(facts%figures(3), product)
        if (i <= values%ncnln) facts%row_terms(i) = huge(row)
      end associate
    end do
  end subroutine measure_rows

  pure subroutine measure_variables(facts, values, point, units, status)
    type(evidence), intent(inout) :: facts
    type(evaluator), intent(in) :: values
    type(iterate), intent(in) :: point
    type(scales), intent(in) :: units
    integer, intent(out) :: status
    real(wp), allocatable :: terms(:)
    real(wp) :: force, below, above
    integer :: j, k

    allocate (terms(size(values%x)), stat=status)
    facts%has_values = status == 0
    if (status /= 0) return
    facts%residuals(:) = values%gradient - point%z_lower + point%z_upper
    terms(:) = abs(values%gradient) + point%z_lower + point%z_upper
    do k = 1, values%positions%count
      j = values%positions%columns(k)
      force = values%jacobian(k)*point%y(values%positions%rows(k))
      facts%residuals(j) = facts%residuals(j) + force
      terms(j) = terms(j) + abs(force)
      if (is_lifted(values, values%positions%rows(k)) .and. .not. is_fixed(values, j)) then
        facts%steepest_term = max(facts%steepest_term, abs(force))
      end if
    end do
    where (values%box%lower >= values%box%upper) facts%residuals = 0
    facts%figures(2) = maxval(abs(facts%residuals))
    do j = 1, size(values%x)
      if (is_fixed(values, j)) cycle
      facts%residuals(j) = max(abs(facts%residuals(j)), rounding*terms(j))
      below = product_of(point%z_lower(j), values%x(j) - values%box%lower(j))
      above = product_of(point%z_upper(j), values%box%upper(j) - values%x(j))
      facts%gap = facts%gap + below + above
      facts%figures(3) = max(facts%figures(3), below, above)
      facts%steepest = max(facts%steepest, abs(values%gradient(j)))
      facts%steepest_by_unit = max(facts%steepest_by_unit, abs(values%gradient(j))*units%variables(j))
      facts%rise = facts%rise + abs(values%gradient(j))*max(abs(values%x(j)), units%variables(j)/ordinary_limit)
    end do
    facts%gap = max(abs(facts%gap), epsilon(force)*facts%rise)
    facts%objective = values%objective
    facts%is_flat = .not. facts%rise > 0
    facts%has_values = first_nonfinite(terms) == 0 .and. is_finite(facts%gap)
  end subroutine measure_variables

  pure real(wp) function product_of(multiplier, slack)
    real(wp), intent(in) :: multiplier, slack

    product_of = 0
    if (is_finite(slack)) product_of = multiplier*slack
  end function product_of

  !> A step like the optimiser's last, which moved no variable by more than `step`: of its unit, if `is_scaled`.
  pure subroutine foretell(facts, x, units, is_scaled, step)
    type(evidence), intent(inout) :: facts
    real(wp), intent(in) :: x(:), units(:), step
    logical, intent(in) :: is_scaled

    if (.not. facts%has_values .or. facts%is_flat) return
    facts%gain = step*sum(facts%residuals*merge(units, 1.0_wp, is_scaled))
    facts%move = maxval(relative_move(step*merge(units, 1.0_wp, is_scaled), x, units))
  end subroutine foretell

  !> A variable that is zero has no size of its own.
  elemental real(wp) function size_of(x, unit)
    real(wp), intent(in) :: x, unit

    size_of = merge(abs(x), unit, abs(x) > unit/ordinary_limit)
  end function size_of

  !> A large value may be only an offset, as in a date, and then excuses no more than its rounding.
  elemental real(wp) function relative_move(move, x, unit)
    real(wp), intent(in) :: move, x, unit
    real(wp), parameter :: share_of_offset = 1.0e-6_wp  ! so that the least move that counts is a few bits of it

    relative_move = abs(move)/max(min(1.0_wp, max(abs(x), unit/ordinary_limit)), share_of_offset*abs(x))
  end function relative_move

end module e04shim_measurement
