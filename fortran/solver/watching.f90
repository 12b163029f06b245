!> What happens at the end of each of Ipopt's iterations: the monitor, the limits, and whether the run goes on.
!> The watcher changes no plan. It may hold Ipopt to a tighter tolerance, or end the run.
module e04shim_watching
  use e04shim_bridge_types, only: fetch_iterate, out_of_iterations, out_of_time, solved, &
                                  stalled, verdict_end, verdict_go_on, verdict_stop
  use e04shim_curvature, only: is_due_for_differences
  use e04shim_examination, only: look_for_proof, situation_of, take_first_look
  use e04shim_failure, only: fail, ifail_user_stop
  use e04shim_figures, only: describe_progress, take_figures
  use e04shim_formulation, only: recover_point
  use e04shim_host, only: host_interrupted
  use e04shim_ipopt_settings, only: store_c_string
  use e04shim_judgement, only: duality_gap, minimum, own_terms
  use e04shim_multipliers, only: settle_multipliers, show_iterate
  use e04shim_numbers, only: wp
  use e04shim_planning, only: predictor_corrector
  use e04shim_problem, only: publish_iterate
  use e04shim_progress, only: idle_iterations, marked_change, note_approach, note_progress
  use e04shim_remedies, only: carry_on, choose_remedy, no_remedy, poor_hessian, poor_steps, remedies, short_of_goal
  use e04shim_results, only: grade, is_better, keep_result, solution
  use e04shim_running, only: acceptable_factor
  use e04shim_solve_state, only: solve_state, iterations_so_far, note_allocation
  use e04shim_stopwatch, only: has_passed
  use e04shim_user_calls, only: allow_overtime, call_mon, is_halted, monitor_info_length
  implicit none
  private
  public :: end_iteration, is_monitored, monitor, report

  ! Idle iterations that end a run
  integer, parameter :: patience = 10  ! Ipopt's own watchdog waits as long
  integer, parameter :: patience_at_solution = 3  ! only a margin is at stake
  integer, parameter :: poor_in_a_row = 2  ! line searches; one alone happens with exact slopes too
  real(wp), parameter :: tighter = 0.25_wp  ! Ipopt's tolerance, beside its error: enough to lower its barrier
  real(wp), parameter :: still_falling = 0.9_wp  ! a violation, from one step to the next

contains

  recursive integer function end_iteration(state, is_regular) result(verdict)
    type(solve_state), intent(inout) :: state
    logical, intent(in) :: is_regular

    if (is_regular .and. .not. state%has_iterate) then
      state%first_objective = state%progress%objective*state%form%scales%objective
      state%first_violation = state%progress%violation
      if (.not. is_halted(state%values%user)) call allow_overtime(state%values%user)
    end if
    if (is_regular) state%has_iterate = .true.
    if (is_regular .and. state%plan%adapts_to_fit) then
      state%values%residuals%halvings = max(0, state%progress%last_trial_steps - 1)
    end if
    if (is_regular .and. is_monitored(state)) then
      call fetch_point(state)
      call take_figures(state%figures, state%values, state%form, state%progress, state%point, state%x)
      call monitor(state)
    end if
    if (host_interrupted()) call fail(state%values%user%halt, ifail_user_stop, "The solve was interrupted.")

    if (has_passed(state%values%user%deadline)) then
      call end_run(state, out_of_time, "Time Limit reached.")
    else if (is_regular .and. .not. is_halted(state%values%user)) then
      call watch_iterate(state)
    end if
    if (state%has_iterate .and. state%progress%scaled_error > state%progress%tolerance .and. &
        (state%hessian%is_suspect .or. &
        is_due_for_differences(state%hessian, state%values, iterations_so_far(state), &
                               state%settings%iteration_limit))) then
      call report(state, poor_hessian, "The Hessian's estimate does not serve.")
    end if
    if (state%earlier%iterations > 0 .and. iterations_so_far(state) >= state%settings%iteration_limit .and. &
        state%progress%scaled_error > state%progress%tolerance) then
      call end_run(state, out_of_iterations, "Maximum Number of Iterations Exceeded.")
    end if

    verdict = merge(verdict_end, verdict_go_on, state%seen%ending /= 0)
    if (is_halted(state%values%user)) verdict = verdict_stop
  end function end_iteration

  !> The first reason stands.
  pure subroutine end_run(state, outcome, reason)
    type(solve_state), intent(inout) :: state
    integer, intent(in) :: outcome
    character(len=*), intent(in) :: reason

    if (state%seen%ending /= 0) return
    state%seen%ending = outcome
    call store_c_string(reason, state%progress%stop_reason)
  end subroutine end_run

  subroutine fetch_point(state)
    type(solve_state), intent(inout) :: state

    call note_allocation(state, merge(0, 1, fetch_iterate(state%progress%adapter) /= 0))
    call recover_point(state%form, state%point)
  end subroutine fetch_point

  pure logical function is_monitored(state)
    type(solve_state), intent(in) :: state

    is_monitored = associated(state%values%user%mon) .and. state%settings%monitor_frequency > 0
    if (is_monitored) is_monitored = mod(iterations_so_far(state), state%settings%monitor_frequency) == 0
    if (iterations_so_far(state) == 0 .and. .not. state%settings%monitors_start) is_monitored = .false.
    if (state%progress%iterations == 0 .and. state%plan%goes_on) is_monitored = .false.
  end function is_monitored

  recursive subroutine monitor(state)
    type(solve_state), intent(inout) :: state
    real(wp) :: rinfo(monitor_info_length), stats(monitor_info_length)

    if (is_halted(state%values%user)) return
    call settle_multipliers(state%values, state%point)
    call show_iterate(state%values, state%point, state%x, state%u)
    call publish_iterate(state%values%model, state%x, state%u)
    call describe_progress(state%figures, state%values, state%hessian, state%progress, state%earlier, state%clock, &
                           rinfo, stats)
    call call_mon(state%values%user, size(state%x), state%x, state%nnzu, state%u, rinfo, stats)
    state%seen%monitored_at = state%progress%iterations
  end subroutine monitor

  recursive subroutine watch_iterate(state)
    type(solve_state), intent(inout) :: state
    logical :: passes_ipopts_test, is_at_goal
    real(wp) :: error
    integer :: idle, proven

    associate (now => state%progress, seen => state%seen%trend, tolerance => state%settings%tolerance)
      passes_ipopts_test = now%scaled_error <= tolerance
      is_at_goal = .false.
      associate (nearest => state%seen%nearest)
        if (now%violation <= tolerance .and. .not. state%plan%is_convex .and. &
            now%objective*state%form%scales%objective &
            < nearest%figures(1) - marked_change*abs(nearest%figures(1))) nearest%grade = grade()
      end associate
      if (now%scaled_error <= max(tolerance, state%settings%fallback_tolerance) .or. has_closed_gap(state)) then
        call sight_goal(state, is_at_goal)
      end if
      if (passes_ipopts_test) then
        if (.not. is_at_goal) call report(state, short_of_goal, "This point falls short.")
        call note_approach(seen, state%aim, now)
        ! Short of the goal, a tighter tolerance buys more iterations, which nearly always reach it.
        error = now%scaled_error
        if (state%aim%ratios(duality_gap) > 1) error = min(error, now%complementarity)  ! rounding may hold up the rest
        now%tolerance = merge(tolerance, max(min(now%tolerance, tighter*error), tiny(tolerance)), is_at_goal)
        if (is_at_goal) return
      else if (is_at_goal .and. state%plan%is_convex) then
        call end_run(state, solved, "Optimal Solution Found.")
      end if

      if (may_have_proof(state)) then
        proven = 0
        call fetch_point(state)
        call look_for_proof(state, proven)
        if (proven /= 0) call end_run(state, proven, "The iterate proves that there is no solution.")
      end if
      call note_progress(seen, now, state%values%noise/state%form%scales%objective, &
                         state%plan%barrier_rule /= predictor_corrector)
      if (seen%poor_steps == poor_in_a_row) then
        call report(state, poor_steps, "The steps do not gain what the slopes promise.")
      end if

      idle = idle_iterations(seen, now%iterations)
      if (state%seen%nearest%grade%rank == solution .and. idle >= patience_at_solution) then
        call end_run(state, stalled, "Optimal Solution Found.")
      else if (idle >= patience) then
        call end_run(state, stalled, "Progress has ended.")
      end if
    end associate
  end subroutine watch_iterate

  !> On a square problem Ipopt can mend only feasibility, and finds the multipliers afterwards. Further iterations may
  !> never come as close again, so the nearest point that passes is kept.
  recursive subroutine sight_goal(state, is_at_goal)
    type(solve_state), intent(inout) :: state
    logical, intent(out) :: is_at_goal
    integer :: status

    call fetch_point(state)
    call take_first_look(state)
    is_at_goal = state%aim%figure <= 1
    if (state%progress%is_square /= 0) is_at_goal = all(state%aim%ratios(:own_terms) <= 1)
    if (state%found%kind /= minimum .or. is_at_goal .and. state%progress%scaled_error <= state%settings%tolerance) then
      return
    end if
    if (.not. is_better(grade(solution, state%aim%figure), state%seen%nearest%grade)) return
    call keep_result(state%seen%nearest, grade(solution, state%aim%figure), solved, state%point, state%found, &
                     state%figures, status)
    state%seen%nearest%optimisers_error = state%progress%scaled_error
    call note_allocation(state, status)
  end subroutine sight_goal

  !> Ends the run if the table has a remedy for this symptom, and can go on should that change nothing.
  pure subroutine report(state, symptom, reason)
    type(solve_state), intent(inout) :: state
    integer, intent(in) :: symptom
    character(len=*), intent(in) :: reason

    if (state%seen%ending /= 0 .or. state%past%uses(carry_on) >= remedies(carry_on)%most_uses) return
    if (any(choose_remedy(situation_of(state, symptom), state%past) == [no_remedy, carry_on])) return
    state%seen%event = symptom
    call end_run(state, stalled, reason)
  end subroutine report

  !> Ipopt's test is in absolute terms, and an LP with large data may lose its solution to rounding before that passes.
  pure logical function has_closed_gap(state)
    type(solve_state), intent(in) :: state

    associate (now => state%progress)
      has_closed_gap = state%plan%is_convex .and. now%is_square == 0 .and. &
                       acceptable_factor*now%complementarity <= state%settings%tolerance*abs(now%objective)
    end associate
  end function has_closed_gap

  !> A convex program's violation has stopped falling, or its objective has doubled, or only the violation matters.
  pure logical function may_have_proof(state)
    type(solve_state), intent(in) :: state

    associate (now => state%progress, last => state%seen%trend%last)
      may_have_proof = state%plan%is_convex .and. now%iterations > 1 .and. &
                       (now%violation > max(state%settings%tolerance, still_falling*last%violation) &
                        .or. now%objective < -2*abs(last%objective) .or. state%plan%terms%drops_objective)
    end associate
  end function may_have_proof

end module e04shim_watching
