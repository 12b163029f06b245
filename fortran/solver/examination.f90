!> Gathers the evidence at a run's point, has it judged, and states the situation for the table of remedies.
module e04shim_examination
  use e04shim_bridge_types, only: acceptable, diverging, infeasible, mumps_solver, restoration_failed, solved
  use e04shim_certificates, only: seek_contradiction, seek_ray
  use e04shim_curvature, only: by_differences, can_improve, few_variables, is_known
  use e04shim_difference_errors, only: measure_errors
  use e04shim_evaluation, only: insist_on_accuracy
  use e04shim_figures, only: take_judged_figures
  use e04shim_judgement, only: standard, goal_for, judge, locally_infeasible, minimum, standard_for
  use e04shim_layout, only: has_objective
  use e04shim_least_violation, only: look_for_less_violation
  use e04shim_measurement, only: foretell, measure
  use e04shim_multipliers, only: drop_multipliers, settle_multipliers
  use e04shim_numbers, only: wp, is_finite
  use e04shim_option_table, only: auto
  use e04shim_planning, only: equality_count, least_room, predictor_corrector
  use e04shim_remedies, only: situation, came_to_rest
  use e04shim_results, only: feasible_point
  use e04shim_running, only: largest_iterate
  use e04shim_scales, only: is_scaled, least_change
  use e04shim_second_look, only: look_again
  use e04shim_solve_state, only: solve_state, note_allocation
  implicit none
  private
  public :: take_first_look, examine, look_for_proof, situation_of

contains

  pure type(standard) function promise_of(state) result(limits)
    type(solve_state), intent(in) :: state

    limits = standard_for(state%settings%tolerance, state%settings%fallback_tolerance, &
                          state%settings%is_linear_or_quadratic)
    limits%wishes = state%settings%wishes
    ! Ipopt does not see what the rows miss by when they have room.
    if (state%form%roomy_count > 0) limits%violation = limits%tolerance
  end function promise_of

  pure type(standard) function goal_of(state) result(limits)
    type(solve_state), intent(in) :: state
    real(wp), parameter :: closer_when_scaled = 1.0e-6_wp  ! what the caller regards as small is then unknown
    real(wp), parameter :: share_of_gap = 1.0e-3_wp  ! one more iteration gives an LP or QP nine digits
    real(wp), parameter :: share_on_bounds = 1.0e-2_wp  ! of the tolerance, so that X prints as the bound
    real(wp) :: closeness

    associate (settings => state%settings)
      closeness = state%plan%closeness
      if (is_scaled(state%plan%scales) .and. .not. state%plan%is_convex) closeness = min(closeness, closer_when_scaled)
      limits = goal_for(promise_of(state), settings%tolerance, closeness)
      if (settings%is_linear_or_quadratic) limits%gap = share_of_gap*limits%plain_gap
      if (state%plan%is_convex) limits%violation = limits%gap
      if (state%form%roomy_count > 0) limits%violation = settings%tolerance
      if (settings%ends_on_bounds) limits%wishes(3) = min(limits%wishes(3), share_on_bounds*settings%tolerance)
      if (settings%aims_at_tolerance) limits%plain = settings%tolerance
    end associate
    ! Such a run goes on until its step is within the tolerance, which is all the margin it needs.
    if (state%plan%takes_own_steps) limits = promise_of(state)
  end function goal_of

  !> With no call at any other point.
  recursive subroutine take_first_look(state)
    type(solve_state), intent(inout) :: state
    integer :: status

    call insist_on_accuracy(state%values)
    call settle_multipliers(state%values, state%point)
    call measure(state%facts, state%values, state%point, state%plan%scales, state%x, status)
    call note_allocation(state, status)
    if (state%progress%is_square == 0) state%facts%optimisers_error = state%progress%scaled_error
    state%facts%is_flat = state%facts%is_flat .or. state%plan%terms%drops_objective
    if (.not. state%plan%is_convex) then
      call foretell(state%facts, state%x, state%plan%scales%variables, state%plan%terms%applies_scales, &
                    state%progress%step)
    end if
    call pass_judgement(state)
  end subroutine take_first_look

  subroutine pass_judgement(state)
    type(solve_state), intent(inout) :: state

    state%found = judge(state%facts, state%plan%scales, promise_of(state))
    state%aim = judge(state%facts, state%plan%scales, goal_of(state))
    if (state%facts%has_values) then
      call take_judged_figures(state%figures, state%facts, state%values, state%form, state%progress, &
                               state%settings%tolerance)
    end if
  end subroutine pass_judgement

  !> After a first look, at the point of a run that ended so: the rest of the evidence, which may cost calls.
  recursive subroutine examine(state, ending, event)
    type(solve_state), intent(inout) :: state
    integer, intent(in) :: ending, event
    real(wp), parameter :: far_leeway = 1.0e-3_wp  ! of a row's terms, for an iterate that is still on its way
    integer :: status

    status = 0
    associate (facts => state%facts, values => state%values)
      facts%is_proved = state%seen%has_proof
      facts%runs_away = ending == diverging .or. has_fallen_for_ever(state)
      ! Far out, rounding alone violates the constraints in the caller's units.
      if (facts%has_values .and. .not. (facts%is_proved .or. state%settings%defines_divergence)) then
        facts%runs_away = facts%runs_away .and. all(facts%violations <= far_leeway*facts%row_rises)
      end if
      ! Ipopt 3.14 calls the least violation of a square problem a solution, if it is small.
      facts%violation_is_least = ending == infeasible .or. ending == solved .and. .not. state%seen%trend%has_converged &
                                 .or. has_least_squares(state)
      if (facts%has_values .and. any(values%schemes%is_used)) then
        allocate (facts%errors(size(state%x)), stat=status)
        if (status == 0) call measure_errors(values, state%point%y, facts%row_slopes, facts%errors, status)
        facts%noise = values%noise
        facts%is_untuned = any(values%schemes%is_used .and. .not. values%schemes%is_tuned)
      end if
      call pass_judgement(state)
      if (facts%is_flat .and. state%found%is_feasible .and. .not. state%plan%terms%drops_objective) then
        call drop_multipliers(values, state%point, state%figures)
      end if
      if (status == 0 .and. needs_second_look(state, event)) then
        call look_again(facts, values, state%hessian, state%point, state%plan%scales, goal_of(state), state%found, &
                        status)
      else if (status == 0 .and. needs_look_around(state, ending)) then
        if (.not. state%plan%terms%common_scale > 0) then
          call look_for_less_violation(facts, values, state%plan%scales, .true., status)
        end if
        if (status == 0 .and. .not. facts%violates_less_nearby .and. &
            maxval(state%plan%scales%rows) > minval(state%plan%scales%rows)) then
          call look_for_less_violation(facts, values, state%plan%scales, .false., status)
        end if
      end if
      state%found = judge(facts, state%plan%scales, promise_of(state))
      state%aim = judge(facts, state%plan%scales, goal_of(state))
      call note_allocation(state, status)
    end associate
  end subroutine examine

  !> An objective such as -exp(x) overflows long before x diverges. No bound stops its steepest variable.
  pure logical function has_fallen_for_ever(state) result(has)
    type(solve_state), intent(in) :: state
    integer :: j

    has = state%facts%objective < -largest_iterate*max(1.0_wp, abs(state%first_objective)) .and. state%facts%has_values
    if (.not. has) return
    j = maxloc(abs(state%values%gradient), 1)
    has = state%facts%residuals(j) > state%facts%steepest/2 .and. &
          .not. is_finite(merge(state%values%box%lower(j), state%values%box%upper(j), state%values%gradient(j) > 0))
  end function has_fallen_for_ever

  !> Whether a run with room and no objective has converged, to squares that its barrier cannot account for.
  pure logical function has_least_squares(state)
    type(solve_state), intent(in) :: state

    associate (form => state%form, now => state%progress)
      has_least_squares = form%roomy_count > 0 .and. state%facts%is_flat .and. state%seen%trend%has_converged &
                          .and. (form%variables + form%rows)*now%complementarity < now%objective
    end associate
  end function has_least_squares

  !> A convex program needs none. Nor does a large problem on which Newton's method has settled: Ipopt's last
  !> factorisation has shown the curvature, and its last step the gain. A fit's Hessian shows only a part of it.
  logical function needs_second_look(state, event) result(needs)
    type(solve_state), intent(in) :: state
    integer, intent(in) :: event

    needs = state%settings%checks_curvature .and. has_objective(state%values%model) .and. state%found%is_feasible &
            .and. .not. (state%plan%is_convex .or. state%plan%terms%drops_objective .or. state%facts%runs_away) &
            .and. (event == came_to_rest .or. state%found%kind == minimum)
    if (size(state%x) > few_variables .and. is_known(state%hessian) .and. state%progress%iterations > 0) then
      if (state%aim%figure <= 1 .and. .not. state%progress%regularisation > 0) then
        needs = needs .and. associated(state%values%residuals)
      end if
    end if
    if (state%seen%curves_up .and. state%aim%figure <= 1) needs = .false.
  end function needs_second_look

  !> Linear rows have no saddles.
  pure logical function needs_look_around(state, ending) result(needs)
    type(solve_state), intent(in) :: state
    integer, intent(in) :: ending

    needs = state%facts%has_values .and. .not. state%settings%is_linear_or_quadratic .and. &
            (state%found%kind == locally_infeasible .or. &
             ending == restoration_failed .and. .not. state%found%is_feasible)
  end function needs_look_around

  !> For a convex program. `outcome` becomes `infeasible` or `diverging` if the point proves it so.
  subroutine look_for_proof(state, outcome)
    type(solve_state), intent(inout) :: state
    integer, intent(inout) :: outcome
    integer :: status

    associate (proves => state%seen%has_proof)
      proves = seek_contradiction(state%values, state%point, state%plan%scales, state%settings%tolerance, status)
      if (proves) then
        outcome = infeasible
      else if (status == 0 .and. state%values%sense /= 0 .and. .not. state%plan%terms%drops_objective) then
        proves = seek_ray(state%values, state%point, state%plan%scales, status)
        if (proves) outcome = diverging
      end if
    end associate
    call note_allocation(state, status)
  end subroutine look_for_proof

  pure type(situation) function situation_of(state, event) result(now)
    type(solve_state), intent(in) :: state
    integer, intent(in) :: event
    logical :: has_met_singularity

    associate (plan => state%plan, values => state%values, facts => state%facts, x => state%point%x)
      has_met_singularity = state%progress%native_met_singularity + state%earlier%native_met_singularity > 0
      now = situation(event, state%found%kind, state%found%is_feasible, state%aim%figure <= 1, &
                      state%seen%has_proof, state%seen%trend%has_converged, facts%has_better_point, &
                      facts%violates_less_nearby, facts%is_flat, best_finding=state%kept%found%kind)
      if (facts%has_values .and. plan%terms%relaxation > 0) then
        now%is_outside = any(x < values%box%lower .or. x > values%box%upper) &
                         .or. any(facts%violations > 0 .and. values%limits%lower < values%limits%upper)
      end if
      if (state%progress%has_iterate /= 0 .and. state%progress%violation <= state%settings%tolerance) then
        now%has_outgrown_scales = any(abs(values%x) > least_change*plan%scales%variables)
      end if
      now%has_wild_multipliers = state%seen%trend%has_wild_multipliers
      now%has_feasible_result = state%kept%grade%rank >= feasible_point
      now%is_accepted = state%kept%outcome == acceptable .and. state%settings%defines_acceptable
      now%has_rows = size(values%rows) > 0
      now%has_equalities = equality_count(values) > 0
      now%is_convex = plan%is_convex
      now%may_be_dependent = has_met_singularity .or. state%progress%is_square /= 0 .or. &
                             plan%linear_solver == mumps_solver
      now%can_tune = any(values%schemes%is_used .and. .not. values%schemes%keeps_steps)
      now%can_improve_hessian = can_improve(state%hessian, values)
      now%has_hessian_differences = state%hessian%method == by_differences
      now%may_scale = plan%terms%applies_scales
      now%began_scaled = plan%began_scaled
      now%has_own_steps = plan%takes_own_steps
      now%lacks_safeguard = plan%barrier_rule == predictor_corrector
      now%may_use_mumps = plan%linear_solver == auto .and. has_met_singularity
      now%has_room = state%form%roomy_count > 0
      now%has_wide_room = plan%terms%room > least_room
      now%drops_objective = plan%terms%drops_objective
    end associate
  end function situation_of

end module e04shim_examination
