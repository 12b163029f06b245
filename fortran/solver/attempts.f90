!> The loop of a solve: plan, run, judge, choose.
module e04shim_attempts
  use, intrinsic :: iso_c_binding, only: c_loc
  use e04shim_amendments, only: amend, barrier_to_go_on_with
  use e04shim_bridge_types, only: acceptable, diverging, infeasible, invalid_number, ipopt_progress, no_memory, &
                                  out_of_iterations, out_of_time, restoration_failed, solved, stalled, step_failed, &
                                  tiny_step
  use e04shim_curvature, only: by_differences
  use e04shim_evaluation, only: is_fixed
  use e04shim_examination, only: examine, look_for_proof, situation_of, take_first_look
  use e04shim_failure, only: ifail_invalid_number
  use e04shim_figures, only: add_work, take_figures
  use e04shim_formulation, only: formulate, recover_point, restate_point
  use e04shim_iterate, only: copy_iterate
  use e04shim_judgement, only: evidence, finding, locally_infeasible, minimum, not_stationary
  use e04shim_log, only: log_line
  use e04shim_method_log, only: log_plan
  use e04shim_multipliers, only: read_multipliers, settle_multipliers
  use e04shim_numbers, only: wp
  use e04shim_outcomes, only: outcome_of
  use e04shim_planning, only: plan_first_run, predictor_corrector
  use e04shim_progress, only: is_improving
  use e04shim_remedies, only: situation, afresh, came_to_rest, choose_remedy, cold_or_start, cut_off, &
                              met_bad_number, no_remedy, note_use, poor_steps, remedies, warm, &
                              warm_or_start
  use e04shim_results, only: grade, feasible_point, grade_of, is_better, keep_result, no_result, solution
  use e04shim_running, only: largest_iterate, run_with_ipopt
  use e04shim_solve_state, only: solve_state, watch, iterations_so_far, note_allocation
  use e04shim_user_calls, only: has_met_bad_number, has_timed_out, is_halted, ask_for_time
  implicit none
  private
  public :: find_solution, move_to_start

contains

  !> From the caller's `x` and `u`. The best result of all the runs ends up in `state`.
  recursive integer function find_solution(state, x, u) result(outcome)
    type(solve_state), target, intent(inout) :: state
    real(wp), intent(in) :: x(:), u(:)
    type(situation) :: now
    integer :: row

    call plan_afresh(state)
    call go_on_from_earlier_handle(state)
    do
      call run(state, outcome)
      call conclude(state, outcome, now)
      call apply_remedy(state, now, row)
      if (row == no_remedy) exit
      call place_next_run(state, now, remedies(row)%start, x, u)
    end do

    if (outcome == no_memory .or. state%kept%grade%rank == no_result) state%has_iterate = .false.
    if (.not. state%has_iterate) return
    ! A run that met an invalid number does not spoil the result of another.
    if (state%values%user%halt%code == ifail_invalid_number .and. state%kept%outcome /= invalid_number) then
      state%values%user%halt%code = 0
    end if
    call copy_iterate(state%kept%point, state%point)
    state%figures = state%kept%figures
    state%found = state%kept%found
    ! A stall is not the last word if a limit cut off a remedy that was getting somewhere.
    if (any(outcome == [out_of_iterations, out_of_time]) .and. state%kept%grade%rank <= feasible_point .and. &
        .not. state%kept%grade%is_claim .and. is_improving(state%seen%trend, state%progress%iterations)) return
    outcome = state%kept%outcome
  end function find_solution

  subroutine move_to_start(state, x, u)
    type(solve_state), intent(inout) :: state
    real(wp), intent(in) :: x(:), u(:)
    integer :: j

    state%point%z_lower(:) = 0
    state%point%z_upper(:) = 0
    state%point%y(:) = 0
    if (state%settings%is_warm) call read_multipliers(state%values%model, u, state%point)
    do j = 1, size(x)
      state%point%x(j) = merge(state%values%box%lower(j), x(j), is_fixed(state%values, j))
    end do
  end subroutine move_to_start

  recursive subroutine plan_afresh(state)
    type(solve_state), intent(inout) :: state
    integer :: status

    call plan_first_run(state%plan, state%values, state%hessian, state%settings, state%point%x, state%x, status)
    call note_allocation(state, status)
  end subroutine plan_afresh

  !> When a pattern grows, minimize carries its solve over to a new handle. A fit's earlier steps only found its start.
  subroutine go_on_from_earlier_handle(state)
    type(solve_state), intent(inout) :: state

    if (state%earlier%iterations == 0 .or. .not. state%settings%is_warm .or. is_halted(state%values%user)) return
    state%facts%figures(3) = state%values%model%earlier%complementarity
    state%plan%goes_on = .true.
    state%plan%barrier = barrier_to_go_on_with(state%plan, state%values, state%facts, state%settings%tolerance)
  end subroutine go_on_from_earlier_handle

  !> From state%point, which it moves. The `ending` is Ipopt's, or the one for which the watcher stopped it.
  recursive subroutine run(state, ending)
    type(solve_state), target, intent(inout) :: state
    integer, intent(out) :: ending
    integer :: status

    call add_work(state%progress, state%earlier)
    state%progress = ipopt_progress(tolerance=state%settings%tolerance)
    associate (values => state%values, x => state%point%x)
      call begin_watch(state%seen, state%facts, &
                       all(x > values%box%lower .and. x < values%box%upper .or. values%box%lower >= values%box%upper))
      state%found = finding()
      state%aim = finding()
      ending = invalid_number
      if (.not. ask_for_time(values%user)) return
      if (.not. state%plan%takes_own_steps) call log_plan(state%log, state%plan, state%hessian)
      ending = no_memory
      call formulate(state%form, values, state%hessian, state%plan%scales, state%plan%terms, status)
      if (status /= 0) return
      call restate_point(state%form, state%point)
      values%allows_rough = state%hessian%method /= by_differences
      if (state%plan%takes_own_steps) then
        ending = state%settings%own_run(c_loc(state))
      else
        ending = run_with_ipopt(c_loc(state), state%plan, state%form, values, state%hessian, state%settings, &
                                state%log, state%runs == 0, state%earlier%iterations, state%point, state%progress)
        if (state%progress%has_iterate /= 0) call recover_point(state%form, state%point)
      end if
    end associate
    state%runs = state%runs + 1
    if (state%seen%ending /= 0 .and. ending /= no_memory) ending = state%seen%ending
  end subroutine run

  !> Being intent(out) clears both.
  subroutine begin_watch(seen, facts, start_is_interior)
    type(watch), intent(out) :: seen
    type(evidence), intent(out) :: facts
    logical, intent(in) :: start_is_interior

    seen%start_is_interior = start_is_interior
    facts%has_values = .false.
  end subroutine begin_watch

  !> Turns a run's ending into its outcome, on which the verdict has the last word, and keeps the result if it is best.
  recursive subroutine conclude(state, outcome, now)
    type(solve_state), intent(inout) :: state
    integer, intent(inout) :: outcome
    type(situation), intent(out) :: now
    type(grade) :: given
    integer :: event, status
    logical :: is_best

    if (outcome == diverging .and. .not. has_diverged(state)) outcome = stalled
    event = cut_off
    if (any(outcome == [solved, acceptable, infeasible, diverging, stalled, tiny_step, restoration_failed, &
                        step_failed])) then
      event = max(came_to_rest, state%seen%event)
    end if
    if (is_halted(state%values%user) .or. state%progress%has_iterate == 0) event = cut_off
    if (state%values%user%halt%code == ifail_invalid_number .and. outcome /= no_memory) outcome = invalid_number
    if (outcome == invalid_number .and. has_met_bad_number(state%values%user)) event = met_bad_number

    is_best = .false.
    if (state%progress%has_iterate /= 0) then
      call judge_run(state, event, outcome)
      ! A verdict that was cut short proves nothing.
      if (has_timed_out(state%values%user) .and. outcome /= no_memory) outcome = out_of_time
      given = grade_of(outcome, state%found, state%seen%has_proof .or. state%plan%terms%drops_objective &
                       .and. state%plan%is_convex, state%aim%figure, state%figures(1), violation_of(state))
      is_best = is_better(given, state%kept%grade)
      ! A closer look may refute what has passed.
      if (state%kept%grade%rank == solution .and. state%found%is_feasible .and. state%facts%fall > 0) then
        is_best = is_best .or. state%found%kind /= minimum .and. state%figures(1) <= state%kept%figures(1)
      end if
      ! A run that was interrupted has no failure to report, and a halt is reported where it happened.
      if (event >= poor_steps .and. outcome == stalled) is_best = .false.
      if (is_halted(state%values%user) .and. all(outcome /= [invalid_number, out_of_time])) is_best = .true.
      if (is_best) call keep_result(state%kept, given, outcome, state%point, state%found, state%figures, status)
      if (is_best) call note_allocation(state, status)
    end if
    now = situation_of(state, event)
  end subroutine conclude

  !> Ipopt's test is in its own units, which may be far too small, and wild steps pass it too. A fit's loss has a floor.
  pure logical function has_diverged(state)
    type(solve_state), intent(in) :: state

    has_diverged = state%seen%has_proof .or. state%settings%defines_divergence .or. &
                   maxval(abs(state%point%x)) > largest_iterate/2 .and. state%plan%barrier_rule /= predictor_corrector &
                   .and. state%progress%objective*state%form%scales%objective < state%first_objective &
                   .and. .not. associated(state%values%origin)
  end function has_diverged

  pure real(wp) function violation_of(state)
    type(solve_state), intent(in) :: state

    violation_of = state%figures(2)
    if (state%facts%has_values) violation_of = sum(state%facts%violations)
  end function violation_of

  !> At its last point, or at an earlier one that was nearer to the goal. A run that was cut off needs such a one.
  recursive subroutine judge_run(state, event, outcome)
    type(solve_state), intent(inout) :: state
    integer, intent(in) :: event
    integer, intent(inout) :: outcome
    logical :: is_judged

    associate (nearest => state%seen%nearest, user => state%values%user)
      if (state%plan%is_convex .and. outcome /= solved .and. .not. (state%seen%has_proof .or. is_halted(user))) then
        call look_for_proof(state, outcome)
      end if
      is_judged = event /= met_bad_number .and. .not. is_halted(user) .and. &
                  (event /= cut_off .or. nearest%grade%rank == solution .or. state%seen%has_proof)
      if (is_judged) then
        if (iterations_so_far(state) >= state%settings%iteration_limit .and. event >= poor_steps) then
          outcome = out_of_iterations
        end if
        call take_first_look(state)
        ! A symptom is the last point's, and so is its remedy.
        if (nearest%grade%rank == solution .and. nearest%grade%demerit < state%aim%figure .and. &
            .not. (state%seen%has_proof .or. event >= poor_steps .and. state%found%kind == minimum)) then
          call copy_iterate(nearest%point, state%point)
          state%progress%scaled_error = nearest%optimisers_error
          state%progress%dual_infeasibility = huge(1.0_wp)
          call take_first_look(state)
        end if
        call examine(state, outcome, event)
        if (state%plan%terms%drops_objective .and. state%found%is_feasible) then
          state%found = finding(not_stationary, is_feasible=.true.)
        end if
        ! Ipopt does not see what the rows miss by when they have room.
        outcome = outcome_of(state%found, outcome, state%settings%defines_acceptable .and. state%form%roomy_count == 0)
      else
        state%facts%has_values = .false.
      end if
      if (state%facts%has_values) return
      call settle_multipliers(state%values, state%point)
      if (state%seen%monitored_at /= state%progress%iterations .or. .not. is_halted(user)) then
        call take_figures(state%figures, state%values, state%form, state%progress, state%point, state%x)
      end if
      if (.not. is_judged) state%found = finding(is_feasible=state%figures(2) <= state%settings%tolerance)
    end associate
  end subroutine judge_run

  !> The first that the table offers and that changes anything, if the limits allow another run.
  recursive subroutine apply_remedy(state, now, row)
    type(solve_state), intent(inout) :: state
    type(situation), intent(in) :: now
    integer, intent(out) :: row
    logical :: has_changed
    integer :: status

    if (now%event == came_to_rest) state%past%changed_nothing = .false.
    do
      row = choose_remedy(now, state%past)
      if (iterations_so_far(state) >= state%settings%iteration_limit) row = no_remedy
      if (is_halted(state%values%user) .and. .not. has_met_bad_number(state%values%user)) row = no_remedy
      if (row == no_remedy) return
      call amend(row, state%past%uses(row), state%plan, state%values, state%hessian, state%point, state%facts, &
                 state%settings, state%x, has_changed, status)
      call note_allocation(state, status)
      call note_use(state%past, row, has_changed)
      if (has_changed) exit
    end do
    call log_line(state%log, "")
    call log_line(state%log, " {}", remedies(row)%log_line)
  end subroutine apply_remedy

  recursive subroutine place_next_run(state, now, start, x, u)
    type(solve_state), intent(inout) :: state
    type(situation), intent(in) :: now
    integer, intent(in) :: start
    real(wp), intent(in) :: x(:), u(:)
    logical :: is_astray

    is_astray = now%event == came_to_rest .and. .not. (now%is_feasible .or. now%violates_less_nearby) .and. &
                (now%finding == locally_infeasible .or. .not. now%has_converged)
    if (start == warm_or_start .and. .not. (now%has_hessian_differences .or. now%has_converged)) then
      is_astray = is_astray .or. has_lost_ground(state, now%is_feasible)
    end if
    state%plan%goes_on = start /= afresh .and. .not. (any(start == [warm_or_start, cold_or_start]) .and. is_astray)
    state%plan%barrier = 0
    if (.not. state%plan%goes_on) call move_to_start(state, x, u)
    if (start == afresh .or. .not. state%has_iterate) then
      call plan_afresh(state)
    else if (any(start == [warm, warm_or_start]) .and. &
             .not. (is_astray .or. now%is_flat .and. now%event == came_to_rest)) then
      state%plan%barrier = barrier_to_go_on_with(state%plan, state%values, state%facts, state%settings%tolerance)
    end if
  end subroutine place_next_run

  !> Since the start. An update can wander to where Newton's method, which now follows, would never have gone.
  pure logical function has_lost_ground(state, is_feasible) result(has)
    type(solve_state), intent(in) :: state
    logical, intent(in) :: is_feasible
    real(wp), parameter :: worthwhile = 0.1_wp  ! of the first violation: a fall to this is worth a higher objective

    associate (now => state%progress)
      has = now%violation > state%first_violation .and. .not. is_feasible .or. &
            now%violation >= worthwhile*state%first_violation .and. &
            now%objective*state%form%scales%objective > state%first_objective
    end associate
  end function has_lost_ground

end module e04shim_attempts
