!> Automatic Scaling: finds scales that bring a problem to ordinary sizes around a point, and leaves an ordinary
!> problem alone.
module e04shim_scaling
  use e04shim_evaluation, only: evaluator, get_gradient, get_jacobian, get_objective, get_rows, is_fixed, lifted_count
  use e04shim_numbers, only: wp, same_bits
  use e04shim_probes, only: step_within
  use e04shim_scales, only: scales, ordinary_limit, power_of_two
  use e04shim_variable_sizes, only: guess_sizes, is_extreme, limit_by_residuals, nearest_bound
  use e04shim_variation, only: measure_variation
  implicit none
  private
  public :: survey, step_inside

  !> When the variables are scaled, by their sizes. The last is for a fit, or a point that a run has ended on.
  integer, parameter, public :: if_all_are_extreme = 1, if_any_is_extreme = 2, always = 3

  ! Ipopt's barrier and tolerances suit slopes from 1 to 100. It brings down larger ones itself, within limits.
  real(wp), parameter :: least_objective_slope = 1.0e-2_wp, largest_slope = 1.0e6_wp, usual_slope = 16
  real(wp), parameter, public :: push_inside = 1.0e-2_wp  ! as Ipopt moves a start off its bounds
  real(wp), parameter :: just_inside = 1.0e-30_wp  ! changes no value, unless that is 0 on the bound
  real(wp), parameter :: least_share = 1.0e-6_wp  ! of its unit, to which a scale shrinks at a time
  real(wp), parameter :: far_from_one = 100  ! a size that is ordinary, but suspect beside an extreme slope

contains

  !> Moves what lies on or outside a bound into the box, by `fraction` of its unit.
  pure subroutine step_inside(values, fraction, x)
    type(evaluator), intent(in) :: values
    real(wp), intent(in) :: fraction
    real(wp), intent(inout) :: x(:)
    integer, parameter :: least_ulps = 8  ! so that a step which is halved still moves
    integer :: j

    do j = 1, size(x)
      if (x(j) > values%box%lower(j) .and. x(j) < values%box%upper(j)) cycle
      x(j) = min(max(x(j), values%box%lower(j)), values%box%upper(j))
      x(j) = x(j) + step_within(values%box, j, x(j), &
                                max(fraction*max(values%units(j), abs(x(j))), least_ulps*spacing(x(j))))
    end do
  end subroutine step_inside

  !> Gives the `proposed` scales, from the functions around `x`, which is within the bounds. They stay as they are where
  !> there are no values. At a point that a run has ended on, slopes may have vanished.
  recursive subroutine survey(values, x, zeal, proposed, status, is_flat)
    type(evaluator), intent(inout) :: values
    real(wp), intent(in) :: x(:)
    integer, intent(in) :: zeal
    type(scales), intent(inout) :: proposed
    integer, intent(out) :: status
    logical, intent(inout), optional :: is_flat  ! the objective has no slope, here or nearby
    real(wp), allocatable :: at(:), levels(:), slopes(:), floors(:), sizes(:), growths(:)
    logical :: is_odd

    allocate (at(size(x)), levels(0:size(values%rows)), slopes(size(x)), floors(size(values%rows)), &
              sizes(size(x)), growths(size(values%rows)), stat=status)
    if (status /= 0) return
    if (.not. find_values(values, x, at, levels)) return
    ! A row with a tiny slope and a large violation is flat here, and not small.
    floors(:) = min(1.0_wp, max(values%limits%lower - values%rows, values%rows - values%limits%upper)/far_from_one)
    slopes(:) = abs(values%gradient)
    call guess_sizes(values, at, levels, slopes, proposed%variables, sizes, status)
    if (status /= 0) return

    ! Variables that are on their way to zero must not drag the scales with them.
    if (zeal == always) sizes(:) = max(sizes, least_share*min(1.0_wp, proposed%variables))
    if (zeal == always .and. associated(values%residuals) .or. lifted_count(values) > 0) then
      call limit_by_residuals(values%origin%residuals, at, sizes, status)
    end if
    if (status /= 0) return
    is_odd = zeal == always .or. any(is_extreme(sizes))
    if (zeal == if_all_are_extreme .and. is_odd) then
      ! Each guess is what one variable would need to fill a row alone.
      is_odd = all(sizes < 1/ordinary_limit .or. values%box%lower >= values%box%upper) &
               .or. all(sizes > size(x)*ordinary_limit .or. values%box%lower >= values%box%upper)
    end if
    proposed%variables(:) = 1
    if (is_odd) proposed%variables(:) = power_of_two(sizes)
    call measure_rows(values, proposed%variables, levels(1:))
    if (zeal == if_any_is_extreme .and. .not. is_odd .and. any(sizes > far_from_one .or. sizes < 1/far_from_one)) then
      ! An extreme slope may be the doing of one variable's units, and would set the scale for all the others.
      is_odd = max(maxval(slopes), maxval(levels(1:))) > largest_slope
      if (is_odd) proposed%variables(:) = power_of_two(sizes)
      if (is_odd) call measure_rows(values, proposed%variables, levels(1:))
    end if
    if (is_odd .or. sum(slopes*proposed%variables) < least_objective_slope &
        .or. any(levels(1:values%ncnln) < 1/ordinary_limit)) then
      ! A slope that is small here may only be passing through zero.
      call measure_variation(values, at, proposed%variables, sizes, status, growths)
      slopes(:) = max(slopes, sizes)
      levels(1:) = max(levels(1:), growths)
    end if
    if (present(is_flat)) is_flat = .not. any(slopes > 0)
    where (levels(1:) > 0) levels(1:) = max(levels(1:), floors)
    call scale_functions(values, is_odd, slopes, levels(1:), proposed)
  end subroutine survey

  !> Ipopt asks for derivatives on a bound too, but never for values, which may not exist there: think of x log x.
  !> If the derivatives do not exist either, `at` is further inside.
  recursive logical function find_values(values, x, at, levels) result(usable)
    type(evaluator), intent(inout) :: values
    real(wp), intent(in) :: x(:)
    real(wp), intent(out) :: at(:), levels(0:)
    real(wp) :: fraction
    logical :: is_inside

    at = x
    call step_inside(values, 0.0_wp, at)
    is_inside = same_bits(at, x)
    values%tolerates_faults = .not. is_inside
    usable = evaluate_slopes(x)
    if (.not. is_inside) then
      fraction = merge(just_inside, push_inside, usable)
      at = x
      call step_inside(values, fraction, at)
    else if (.not. usable) then
      return
    end if

    usable = get_objective(values, at)
    if (usable) usable = get_rows(values, at)
    if (usable) then
      levels(0) = abs(values%objective)
      levels(1:) = max(abs(values%rows), nearest_bound(values%limits%lower, values%limits%upper))
      if (.not. is_inside .and. fraction < push_inside) then
        at = x
        where (levels < ordinary_limit**2*just_inside) levels = 0
      end if
      usable = evaluate_slopes(at)
    end if
    values%tolerates_faults = .false.

  contains

    recursive logical function evaluate_slopes(point) result(exist)
      real(wp), intent(in) :: point(:)

      exist = get_gradient(values, point)
      if (exist) exist = get_jacobian(values, point)
    end function evaluate_slopes

  end function find_values

  !> The largest slope in each row, for a step of one scale.
  pure subroutine measure_rows(values, variable_scales, slopes)
    type(evaluator), intent(in) :: values
    real(wp), intent(in) :: variable_scales(:)
    real(wp), intent(out) :: slopes(:)
    integer :: k, i, j

    slopes = 0
    do k = 1, values%positions%count
      i = values%positions%rows(k)
      j = values%positions%columns(k)
      if (.not. is_fixed(values, j)) slopes(i) = max(slopes(i), abs(values%jacobian(k))*variable_scales(j))
    end do
  end subroutine measure_rows

  pure subroutine scale_functions(values, is_odd, slopes, row_slopes, proposed)
    type(evaluator), intent(in) :: values
    logical, intent(in) :: is_odd
    real(wp), intent(inout) :: slopes(:)
    real(wp), intent(in) :: row_slopes(:)
    type(scales), intent(inout) :: proposed
    integer :: i

    slopes = merge(0.0_wp, slopes*proposed%variables, values%box%lower >= values%box%upper)
    proposed%objective = 1
    if (is_odd .or. sum(slopes) < least_objective_slope .or. maxval(slopes) > largest_slope) then
      if (maxval(slopes) > 0) proposed%objective = power_of_two(maxval(slopes)/usual_slope)
    end if
    do i = 1, size(row_slopes)
      proposed%rows(i) = 1
      if (.not. row_slopes(i) > 0) cycle
      if (is_odd .or. row_slopes(i) < 1/ordinary_limit .or. row_slopes(i) > largest_slope) then
        proposed%rows(i) = power_of_two(row_slopes(i))
      end if
    end do
  end subroutine scale_functions

end module e04shim_scaling
