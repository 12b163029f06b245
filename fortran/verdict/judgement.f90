!> The verdict on a point: a pure function from evidence to a finding.
!>
!> Each condition is the ratio of an error to its limit, and a minimum has none above 1. An error must be small in the
!> caller's units and in the working ones, which scaling found, since either may be wrong for this point.
module e04shim_judgement
  use e04shim_numbers, only: wp
  use e04shim_scales, only: scales, is_scaled
  implicit none
  private
  public :: judge, least_gain, unseen_change, standard_for, goal_for

  integer, parameter, public :: minimum = 1, not_stationary = 2, curves_down = 3, locally_infeasible = 4, &
                                unbounded = 5, cannot_tell = 6

  ! The conditions. A point is still acceptable without the last two.
  integer, parameter, public :: feasibility = 1, own_terms = 2, stationarity = 3, duality_gap = 4, short_step = 5, &
                                estimates = 6, tolerance = 7, wishes = 8

  real(wp), parameter :: least_limit = 5.0e-5_wp, slack = 50  ! times the tolerance: what Ipopt's scaling may hide
  real(wp), parameter :: margin = 0.5_wp  ! between a limit that we state and one that we hold a point to
  real(wp), parameter :: acceptable_ratio = 200  ! about 1% of a residual's scale
  real(wp), parameter :: share_of_terms = 1.0e-3_wp  ! by which an equation may miss: three digits of a tiny root
  real(wp), parameter :: least_level = 1.0e-2_wp  ! of its unit: an objective of 0 needs a scale for the gap too
  real(wp), parameter :: share_worth_gaining = 1.0e-5_wp  ! of the objective: a tenth of the gap that passes
  real(wp), parameter :: slight_move = 1.0e-6_wp  ! six digits of x are right, whatever the objective would gain
  !> In extreme units, a slope that so short a move cancels may be large.
  real(wp), parameter :: rounding_move = 1.0e-9_wp
  real(wp), parameter :: rounding = 100*epsilon(1.0_wp)  ! in an objective of many terms
  real(wp), parameter :: unknown = huge(1.0_wp)

  !> All in the caller's units, but for the moves, which are relative.
  type, public :: evidence
    logical :: has_values = .false.
    logical :: is_flat = .false.  ! the objective has no slope, so zero multipliers fit
    logical :: violation_is_least = .false., runs_away = .false.  ! by the way that the run ended
    logical :: is_proved = .false.  ! whichever of those two holds
    real(wp) :: objective = 0, steepest = 0, steepest_by_unit = 0  ! its largest slope; for a move of one unit
    real(wp) :: steepest_term = 0  ! the largest slope of a term that a fit has moved from it into a row
    real(wp) :: rise = 0  ! what it changes by, if every variable changes by its size
    real(wp) :: noise = 0  ! in it
    real(wp) :: held_back = 0  ! a gain that is the duality gap's to judge
    real(wp) :: gap = 0, optimisers_error = unknown
    real(wp) :: figures(3) = 0  ! the largest violation, residual, and product of a multiplier and its slack
    real(wp), allocatable :: residuals(:)  ! the sizes of the Lagrangian's slopes
    real(wp), allocatable :: errors(:)  ! in those, from estimated derivatives; unallocated if not measured
    real(wp), allocatable :: violations(:)  ! beyond rounding
    real(wp), allocatable :: row_slopes(:), row_rises(:)  ! as `steepest` and `rise`
    !> The sum of their sizes, for each of CONFUN's rows; unknown for an inequality.
    real(wp), allocatable :: row_terms(:)
    real(wp) :: gain = 0, move = unknown  ! of one more step, as the last one or a second look foretells them
    real(wp) :: imbalance = unknown  ! the move that would cancel the residuals, by the second look's curvature
    real(wp) :: blur = unknown  ! the move that the errors alone would ask for
    logical :: is_untuned = .false.  ! better steps may lessen the errors
    logical :: has_better_point = .false.  ! that the second look has found: lower, or as low and more level
    real(wp) :: fall = 0  ! to it
    real(wp), allocatable :: better_point(:)
    logical :: falls_by_curvature = .false., violates_less_nearby = .false.
    logical :: weighs_rows = .true.  ! the look that found that did, by their working units
  end type evidence

  !> The limits of the conditions.
  type, public :: standard
    real(wp) :: tolerance = 0
    real(wp) :: plain = 0, plain_gap = 0  ! in the caller's units
    real(wp) :: violation = 0, residual = 0, gap = 0  ! in the working ones
    real(wp) :: rounding = 0  ! of the objective's unit: a gap that need not be small in the caller's
    real(wp) :: vanished = 0  ! a violation that needs no terms to be set against
    real(wp) :: gain = 0, blur = 0  ! the first for an objective that is about 0
    real(wp) :: wishes(3) = unknown  ! for the evidence's figures
    logical :: heeds_forecasts = .false.  ! a gain counts before a point has shown it
  end type standard

  type, public :: finding
    integer :: kind = cannot_tell
    real(wp) :: ratios(wishes) = unknown, figure = unknown  ! the largest of them
    integer :: culprits(wishes) = 0  ! the row or variable that sets each ratio, if one does
    logical :: is_feasible = .false., is_acceptable = .false.
  end type finding

contains

  !> What IFAIL = 0 promises. Nothing stands in the way of closing the gap of an LP or QP, whose objective may well be a
  !> small difference.
  pure type(standard) function standard_for(wanted, fallback, is_linear_or_quadratic) result(limits)
    real(wp), intent(in) :: wanted, fallback
    logical, intent(in) :: is_linear_or_quadratic
    real(wp), parameter :: largest_blur = 2.0e-3_wp  ! what single precision leaves of x
    real(wp), parameter :: margin_on_rounding = 10  ! a gap sums the rounding of every constraint
    real(wp), parameter :: loosest = 1.0e100_wp  ! its square does not overflow

    limits%tolerance = min(max(wanted, fallback), loosest)
    limits%violation = max(least_limit, slack*min(wanted, loosest))
    limits%residual = limits%violation/margin
    limits%plain = limits%residual
    limits%gap = merge(limits%violation/slack, limits%residual, is_linear_or_quadratic)
    limits%plain_gap = limits%gap
    limits%gain = min(wanted, loosest)**2
    limits%vanished = limits%gain
    limits%rounding = margin_on_rounding*rounding
    limits%blur = max(largest_blur, limits%violation)
  end function standard_for

  !> What a run goes on for while it makes progress: a margin on the `promise`, and `closeness` times its limits in
  !> working units. Rounding may not allow that.
  pure type(standard) function goal_for(promise, wanted, closeness) result(limits)
    type(standard), intent(in) :: promise
    real(wp), intent(in) :: wanted, closeness
    real(wp), parameter :: near_tolerance = 2/slack  ! of an error that users read, they expect about the tolerance
    real(wp), parameter :: tiniest_term = 1.0e-18_wp  ! a product of two concentrations, to three digits

    limits = promise
    limits%tolerance = min(wanted, promise%tolerance)
    limits%plain = margin*promise%plain
    limits%violation = promise%violation*min(closeness, near_tolerance)
    limits%residual = margin*promise%residual*closeness
    limits%gap = promise%gap*closeness
    limits%plain_gap = promise%plain_gap*max(closeness, near_tolerance)
    limits%vanished = min(promise%vanished, tiniest_term)
    limits%rounding = 0
    limits%blur = slight_move
    limits%heeds_forecasts = .true.
  end function goal_for

  pure type(finding) function judge(facts, units, limits) result(found)
    type(evidence), intent(in) :: facts
    type(scales), intent(in) :: units
    type(standard), intent(in) :: limits

    if (facts%has_values) call weigh_conditions(facts, units, limits, found)
    found%figure = maxval(found%ratios)
    if (facts%is_proved .or. facts%runs_away) then
      found%kind = merge(unbounded, locally_infeasible, facts%runs_away)
    else if (found%figure <= 1) then
      found%kind = minimum
    else if (facts%violation_is_least .and. .not. (facts%violates_less_nearby .or. found%is_feasible)) then
      found%kind = locally_infeasible
    else if (facts%falls_by_curvature .and. found%ratios(short_step) > 1) then
      found%kind = curves_down
    else if (found%ratios(estimates) > 1) then
      found%kind = cannot_tell
    else
      found%kind = not_stationary
    end if
    found%is_acceptable = found%is_feasible .and. all(found%ratios(:estimates) <= acceptable_ratio) &
                          .and. any(found%kind == [minimum, not_stationary, cannot_tell])
  end function judge

  pure subroutine weigh_conditions(facts, units, limits, found)
    type(evidence), intent(in) :: facts
    type(scales), intent(in) :: units
    type(standard), intent(in) :: limits
    type(finding), intent(inout) :: found
    real(wp) :: violation, residual, gap, share, weight, excess, gain
    integer :: i, j

    found%ratios = 0
    violation = 0
    do i = 1, size(facts%violations)
      share = facts%violations(i)/max(facts%row_rises(i), units%rows(i))
      violation = max(violation, share)
      call note(found, feasibility, i, &
                max(share/limits%violation, facts%violations(i)/max(1.0_wp, facts%row_slopes(i))/limits%plain))
      if (i > size(facts%row_terms)) cycle
      call note(found, own_terms, i, facts%violations(i) &
                /(share_of_terms*facts%row_terms(i) + limits%vanished*min(1.0_wp, units%rows(i))))
    end do
    found%is_feasible = found%ratios(feasibility) <= 1 .and. &
                        (found%ratios(own_terms) <= 1 .or. violation <= limits%tolerance)

    residual = 0
    do j = 1, size(facts%residuals)
      share = units%variables(j)/max(units%objective, facts%steepest_by_unit)
      weight = max(share/limits%residual, 1/max(1.0_wp, facts%steepest, facts%steepest_term)/limits%plain)
      excess = merge(0.0_wp, facts%residuals(j), facts%is_flat)
      if (allocated(facts%errors)) then
        call note(found, estimates, j, weight*facts%errors(j))
        excess = excess - facts%errors(j)
      end if
      residual = max(residual, share*excess)
      call note(found, stationarity, j, weight*excess)
    end do
    residual = min(residual, facts%imbalance)
    if (is_scaled(units)) found%ratios(stationarity) = min(found%ratios(stationarity), facts%imbalance/rounding_move)
    if (.not. facts%is_untuned) then
      ! Else the errors may have spoilt the curvature too.
      found%ratios(estimates) = min(found%ratios(estimates), facts%blur/limits%blur)
    else if (limits%heeds_forecasts) then
      ! What passes for noise may hide a gain.
      found%ratios(estimates) = max(found%ratios(estimates), &
                                    min(facts%noise/wanted_gain(facts, units, limits), facts%blur/limits%blur))
    end if

    gap = 0
    if (.not. facts%is_flat) then
      gap = facts%gap/max(level_of(facts, units), least_level*units%objective)
      share = max(facts%gap/max(abs(facts%objective), 1.0_wp)/limits%plain_gap, &
                  facts%figures(3)/max(1.0_wp, facts%steepest)/limits%plain)
      if (facts%gap < limits%rounding*units%objective .and. facts%imbalance < limits%plain) share = 0
      found%ratios(duality_gap) = max(gap/limits%gap, share)
    end if
    gain = max(facts%fall, merge(facts%gain, 0.0_wp, limits%heeds_forecasts))
    found%ratios(short_step) = min(gain/least_gain(facts, units, limits), facts%move/slight_move)
    found%ratios(tolerance) = min(facts%optimisers_error, max(violation, residual, gap))/limits%tolerance
    found%ratios(wishes) = facts%figures(1)/limits%wishes(1)
    if (.not. facts%is_flat) found%ratios(wishes) = maxval(facts%figures/limits%wishes)
  end subroutine weigh_conditions

  pure subroutine note(found, condition, culprit, ratio)
    type(finding), intent(inout) :: found
    integer, intent(in) :: condition, culprit
    real(wp), intent(in) :: ratio

    if (.not. ratio > found%ratios(condition)) return
    found%ratios(condition) = ratio
    found%culprits(condition) = culprit
  end subroutine note

  !> The objective's size, without a large constant that it may hold.
  pure real(wp) function level_of(facts, units)
    type(evidence), intent(in) :: facts
    type(scales), intent(in) :: units

    level_of = min(abs(facts%objective), max(units%objective, facts%rise))
  end function level_of

  !> Near a minimum of 0, slopes of the tolerance's size leave about its square.
  pure real(wp) function wanted_gain(facts, units, limits)
    type(evidence), intent(in) :: facts
    type(scales), intent(in) :: units
    type(standard), intent(in) :: limits

    wanted_gain = max(max(share_worth_gaining, limits%tolerance)*level_of(facts, units), &
                      limits%gain*min(1.0_wp, units%objective), facts%held_back)
  end function wanted_gain

  !> That is worth a step, and can be seen.
  pure real(wp) function least_gain(facts, units, limits)
    type(evidence), intent(in) :: facts
    type(scales), intent(in) :: units
    type(standard), intent(in) :: limits

    least_gain = max(wanted_gain(facts, units, limits), unseen_change(facts))
  end function least_gain

  !> In the objective, for its rounding and noise.
  pure real(wp) function unseen_change(facts)
    type(evidence), intent(in) :: facts

    unseen_change = max(rounding*abs(facts%objective), facts%noise)
  end function unseen_change

end module e04shim_judgement
