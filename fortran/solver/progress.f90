!> Whether a run's iterations are still getting anywhere.
module e04shim_progress
  use e04shim_bridge_types, only: ipopt_progress
  use e04shim_judgement, only: finding, own_terms, wishes
  use e04shim_numbers, only: wp
  implicit none
  private
  public :: note_progress, note_approach, idle_iterations, is_improving

  !> Trial steps in a line search, each half the last: the model is poor, and it is useless.
  integer, parameter :: poor_search = 6, futile_search = 30
  real(wp), parameter, public :: marked_change = 1.0e-4_wp  ! of the objective: what the verdict's gap allows

  type, public :: trend
    type(ipopt_progress) :: last  ! of the iterate before
    real(wp) :: lows(3) = huge(1.0_wp)  ! of the error, the barrier and the violation
    real(wp) :: objective = huge(1.0_wp)  ! when it last moved
    real(wp) :: lowest = huge(1.0_wp), highest = -huge(1.0_wp)  ! objective, since a measure last fell
    real(wp) :: nearest(wishes) = huge(1.0_wp)  ! the lows of the goal's ratios
    integer :: last_progress = 0, last_approach = 0, last_marked = 0
    integer :: poor_steps = 0, futile_steps = 0  ! in a row; since a measure last fell
    logical :: has_converged = .false.  ! by Ipopt's test
    real(wp) :: first_slope = 1  ! of the Lagrangian
    !> They grow without end where constraints contradict each other, until that slope is lost in their rounding.
    logical :: has_wild_multipliers = .false.
  end type trend

contains

  !> Progress is a new low in any measure, or an objective that moves: down beyond its rounding and `noise`, or
  !> well up. With no line search it may wander for ever, so it must break new ground. Marked progress is what a user
  !> would call so.
  pure subroutine note_progress(seen, now, noise, has_line_search)
    type(trend), intent(inout) :: seen
    type(ipopt_progress), intent(in) :: now
    real(wp), intent(in) :: noise
    logical, intent(in) :: has_line_search
    real(wp), parameter :: margins(3) = [0.9_wp, 0.9_wp, 0.9999_wp]  ! a violation may fall slowly for long
    real(wp), parameter :: rounding = 1.0e-13_wp  ! in an objective of many terms
    real(wp), parameter :: clear_rise = 1.0e-5_wp  ! as on the way to feasibility; a smaller one is only jitter
    real(wp) :: measures(3), fall

    fall = seen%objective - now%objective
    if (fall > rounding*abs(now%objective) + noise .or. -fall > clear_rise*abs(now%objective) + noise) then
      seen%objective = now%objective
      if (has_line_search .or. now%objective < seen%lowest .or. now%objective > seen%highest) then
        seen%last_progress = now%iterations
      end if
      if (abs(fall) > marked_change*abs(now%objective) + noise) seen%last_approach = now%iterations
      if (fall > marked_change*abs(now%objective) + noise) seen%last_marked = now%iterations
    end if
    seen%lowest = min(seen%lowest, now%objective)
    seen%highest = max(seen%highest, now%objective)
    measures(1) = now%scaled_error
    measures(2) = now%barrier
    measures(3) = now%violation
    if (now%iterations == 0) seen%first_slope = max(1.0_wp, now%dual_infeasibility)
    seen%has_wild_multipliers = epsilon(fall)*now%dual_infeasibility > seen%first_slope .and. &
                                now%violation > now%tolerance
    if (now%last_trial_steps >= futile_search .or. seen%has_wild_multipliers) seen%futile_steps = seen%futile_steps + 1
    if (any(measures < margins*seen%lows)) then
      seen%last_progress = now%iterations
      seen%futile_steps = 0
      seen%lowest = now%objective
      seen%highest = now%objective
    end if
    if (any(measures < minval(margins)*seen%lows)) seen%last_marked = now%iterations
    where (measures < margins*seen%lows) seen%lows = measures
    seen%poor_steps = merge(seen%poor_steps + 1, 0, now%last_trial_steps >= poor_search)
    seen%last = now
  end subroutine note_progress

  !> For an iterate that Ipopt's test has passed, with its finding by the goal.
  pure subroutine note_approach(seen, aim, now)
    type(trend), intent(inout) :: seen
    type(finding), intent(in) :: aim
    type(ipopt_progress), intent(in) :: now
    real(wp), parameter :: nearer = 0.5_wp  ! Newton's method does as well even at a double root
    real(wp) :: ratios(wishes)

    seen%has_converged = .true.
    ratios = max(aim%ratios, 1.0_wp)
    ! An equation's own terms shrink with its violation, until the root is near.
    if (ratios(own_terms) > 1) ratios(own_terms) = now%violation
    if (any(ratios < nearer*seen%nearest)) seen%last_approach = now%iterations
    where (ratios < nearer*seen%nearest) seen%nearest = ratios
  end subroutine note_approach

  !> Ipopt breaks a run of futile steps with a few wild ones, which look like progress. Once its test has passed, only
  !> an approach to the goal counts, or a marked fall.
  pure integer function idle_iterations(seen, iteration) result(idle)
    type(trend), intent(in) :: seen
    integer, intent(in) :: iteration

    idle = max(iteration - merge(seen%last_approach, seen%last_progress, seen%has_converged), seen%futile_steps)
  end function idle_iterations

  pure logical function is_improving(seen, iteration)
    type(trend), intent(in) :: seen
    integer, intent(in) :: iteration
    integer, parameter :: lately = 10  ! iterations: as long as a run may be idle

    is_improving = iteration - seen%last_marked < lately
  end function is_improving

end module e04shim_progress
