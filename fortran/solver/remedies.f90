!> The table of remedies, and the choice of one: the first row that applies, and is not used up.
module e04shim_remedies
  use e04shim_judgement, only: cannot_tell, locally_infeasible, minimum, unbounded
  implicit none
  private
  public :: choose_remedy, note_use

  !> How a run ended: by itself, by a limit or an error, or on a NaN or an infinity that it could not step back from.
  integer, parameter, public :: came_to_rest = 1, cut_off = 2, met_bad_number = 3
  !> Or by a symptom, for which the watcher ends it if a row applies.
  integer, parameter, public :: poor_steps = 4, poor_hessian = 5, short_of_goal = 6

  !> Where the next run starts. A warm start keeps the barrier and the multipliers, unless the point is astray: at rest
  !> and far from feasible, or left worse than the start by an update of the Hessian.
  integer, parameter, public :: warm = 1, cold = 2, warm_or_start = 3, cold_or_start = 4  ! the start, if it is astray
  integer, parameter, public :: afresh = 5  ! from the start, with a new plan, and the earlier rows to use again

  integer, parameter, public :: no_remedy = 0, nudge = 1, resume_objective = 2, test_feasibility = 3, &
                                safeguard_barrier = 4, step_downhill = 5, tune_differences = 6, end_relaxation = 7, &
                                narrow_room = 8, improve_hessian = 9, rescale = 10, carry_on = 11, give_room = 12, &
                                plain_ipopt = 13, use_mumps = 14

  type, public :: remedy
    integer :: most_uses, start
    character(len=100) :: log_line
  end type remedy

  type(remedy), parameter, public :: remedies(use_mumps) = [ &
    remedy(2, cold, "A function has no usable value at that point: trying one nearby."), &
    remedy(1, cold_or_start, "The objective is taken in again."), &
    remedy(1, cold_or_start, "The objective is left out, to test feasibility."), &
    remedy(1, cold_or_start, "The barrier is now an adaptive one, with a line search."), &
    remedy(6, warm, "A short step has found a better point."), &
    remedy(4, warm, "The steps of the differences have been tuned to the functions."), &
    remedy(1, warm, "The bounds are no longer relaxed, as that moves the solution."), &
    remedy(1, warm, "The equalities must hold more closely."), &
    remedy(8, warm_or_start, "The Hessian is estimated anew."), &
    remedy(4, warm, "The scales are taken anew, at that point."), &
    remedy(20, warm, "Nothing needs to change: going on."), &
    remedy(1, cold_or_start, "The equalities may be dependent."), &
    remedy(1, afresh, "Trying again from the start, with no scaling and no differences for a Hessian."), &
    remedy(1, afresh, "The native linear solver met singular matrices: continuing with MUMPS, from the start.")]

  !> All that the choice goes by.
  type, public :: situation
    integer :: event = came_to_rest
    ! The run's point
    integer :: finding = 0
    logical :: is_feasible = .false., meets_goal = .false., is_proved = .false.
    logical :: has_converged = .false.  ! by Ipopt's test, at an iterate before any that the watcher reports
    logical :: has_better_point = .false., violates_less_nearby = .false., is_flat = .false.
    logical :: has_outgrown_scales = .false.  ! at a feasible iterate, as a wild one would give wild scales
    logical :: has_wild_multipliers = .false.
    logical :: is_outside = .false.  ! the true bounds, within the relaxed ones
    ! The solve's best result so far
    integer :: best_finding = 0
    logical :: has_feasible_result = .false., is_accepted = .false.  ! the second by the user's own acceptable level
    ! The problem and the plan
    logical :: has_rows = .false., has_equalities = .false., is_convex = .false.
    logical :: may_be_dependent = .false.  ! the equalities: a matrix was singular, or there is no way to know
    logical :: can_tune = .false., can_improve_hessian = .false., has_hessian_differences = .false.
    logical :: may_scale = .false., began_scaled = .false., lacks_safeguard = .false., may_use_mumps = .false.
    logical :: has_room = .false., has_wide_room = .false., drops_objective = .false., has_own_steps = .false.
  end type situation

  type, public :: history
    integer :: uses(size(remedies)) = 0
    logical :: changed_nothing(size(remedies)) = .false.  ! since a run came to rest, or another row changed something
  end type history

contains

  pure integer function choose_remedy(now, past) result(row)
    type(situation), intent(in) :: now
    type(history), intent(in) :: past

    do row = 1, size(remedies)
      if (past%uses(row) >= remedies(row)%most_uses .or. past%changed_nothing(row)) cycle
      if (applies(row, now)) return
    end do
    row = no_remedy
  end function choose_remedy

  pure subroutine note_use(past, row, has_changed)
    type(history), intent(inout) :: past
    integer, intent(in) :: row
    logical, intent(in) :: has_changed

    past%uses(row) = past%uses(row) + 1
    past%changed_nothing(row) = .not. has_changed
    if (has_changed .and. row /= carry_on) past%changed_nothing = .false.
    if (remedies(row)%start == afresh) past%uses(:plain_ipopt - 1) = 0
  end subroutine note_use

  pure logical function applies(row, now)
    integer, intent(in) :: row
    type(situation), intent(in) :: now
    logical :: rests, is_short, has_failed, is_least

    rests = now%event == came_to_rest .and. .not. now%is_accepted
    ! A point that is short of the goal may well be a success. A solve has failed while it has no result to stand by.
    is_short = (rests .or. now%event >= poor_steps) .and. .not. (now%meets_goal .or. now%is_proved) &
               .and. now%finding /= unbounded
    has_failed = rests .and. .not. (now%is_proved .or. any(now%best_finding == [minimum, unbounded]))
    is_least = now%finding == locally_infeasible

    select case (row)
    case (nudge)
      applies = now%event == met_bad_number
    case (resume_objective)
      applies = has_failed .and. now%drops_objective .and. .not. (is_least .or. now%violates_less_nearby)
    case (test_feasibility)
      applies = now%has_room .and. now%has_converged .and. .not. (now%has_wide_room .or. now%is_flat)
      applies = has_failed .and. .not. now%has_feasible_result &
                .and. (applies .or. now%is_convex .or. now%violates_less_nearby .or. now%has_wild_multipliers)
      ! A ray makes a problem unbounded only if it has a feasible point.
      applies = now%has_rows .and. (applies .or. now%is_proved .and. now%finding == unbounded)
    case (safeguard_barrier)
      applies = has_failed .and. now%lacks_safeguard .and. .not. is_least
    case (step_downhill)
      applies = is_short .and. rests .and. now%has_better_point .or. has_failed .and. now%violates_less_nearby
    case (tune_differences)
      applies = is_short .and. (rests .or. now%has_converged .and. now%finding == cannot_tell)
      applies = now%can_tune .and. (applies .or. any(now%event == [poor_steps, poor_hessian]))
    case (end_relaxation)
      applies = is_short .and. now%has_converged .and. now%is_outside
    case (narrow_room)
      applies = is_short .and. (now%has_converged .or. now%event == short_of_goal) .and. now%has_wide_room &
                .and. .not. now%is_flat
    case (improve_hessian)
      applies = has_failed .and. .not. (is_least .and. now%has_hessian_differences)
      applies = now%can_improve_hessian .and. (applies .or. now%event == poor_hessian)
    case (rescale)
      applies = now%event == poor_steps .and. now%began_scaled .and. now%has_outgrown_scales
      applies = now%may_scale .and. (applies .or. has_failed)
    case (carry_on)
      applies = is_short .and. .not. rests
    case (give_room)
      applies = has_failed .and. now%has_equalities .and. now%may_be_dependent .and. .not. (now%has_room .or. is_least)
    case (plain_ipopt)
      applies = has_failed .and. (now%began_scaled .or. now%has_hessian_differences .and. .not. is_least &
                                  .or. now%has_own_steps) .and. .not. (now%is_feasible .and. now%finding == cannot_tell)
    case (use_mumps)
      applies = has_failed .and. now%may_use_mumps .and. .not. now%has_feasible_result &
                .and. .not. (now%has_room .and. is_least)
    case default
      applies = .false.
    end select
  end function applies

end module e04shim_remedies
