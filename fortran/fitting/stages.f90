!> The solves that a fit is made of: one, or for a loss with a kink a least-squares fit and then its own.
module e04shim_fit_stages
  use e04shim_bridge_types, only: mumps_solver
  use e04shim_evaluation, only: clip_to_bounds, get_rows
  use e04shim_failure, only: failure, check_allocation, failed, ifail_invalid_number, ifail_no_memory, &
                             ifail_solver_stopped, ifail_user_stop
  use e04shim_fit_curvature, only: prepare_curvature
  use e04shim_fit_damping, only: prepare_damping
  use e04shim_fit_functions, only: serve_restatement
  use e04shim_fit_restatement, only: restate_fit
  use e04shim_fit_results, only: take_point
  use e04shim_fit_start, only: restate_start
  use e04shim_fit_state, only: fit_state
  use e04shim_log, only: log_line
  use e04shim_losses, only: total_loss, total_penalty
  use e04shim_numbers, only: wp
  use e04shim_option_table, only: linear_solver
  use e04shim_option_values, only: integer_option
  use e04shim_problem, only: earlier_work, problem, multiplier_count, row_count
  use e04shim_published, only: never_published
  use e04shim_solve, only: solve_problem
  use e04shim_stopwatch, only: stopwatch, has_passed, processor_seconds, started_at, wall_seconds
  use e04shim_trust_region, only: run_trust_region
  use e04shim_user_calls, only: user_routines, allow_overtime, info_length, is_halted
  implicit none
  private
  public :: plan_solve, solve_stages, name_culprit

  !> What the solve of one restatement returns, as E04STF's X, U, RINFO and STATS.
  type, public :: stage
    real(wp), allocatable :: x(:), u(:)
    real(wp) :: measures(info_length) = 0, counts(info_length) = 0
  end type stage

contains

  !> The trust region serves where bounds are all there is, unless the user's options speak of Ipopt or MUMPS.
  subroutine plan_solve(fit, model, error)
    type(fit_state), target, intent(inout) :: fit
    type(problem), intent(in) :: model
    type(failure), intent(inout) :: error
    integer :: status

    fit%settings%solve%origin => fit%origin
    fit%origin%residuals => fit%residuals
    fit%origin%forces => null()
    if (fit%added%lifts_residuals) return
    fit%origin%forces => fit%forces
    call prepare_curvature(fit, status)
    if (status == 0) call prepare_damping(fit, status)
    call check_allocation(status, error)
    if (row_count(fit%restated) > 0 .or. model%options%ipopt_count > 0) return
    if (integer_option(model%options, linear_solver) /= mumps_solver) fit%settings%solve%own_run => run_trust_region
  end subroutine plan_solve

  !> From the fit's `x`, which is the caller's `x` within the bounds.
  recursive subroutine solve_stages(fit, model, x, last, error)
    type(fit_state), target, intent(inout) :: fit
    type(problem), intent(in) :: model
    real(wp), intent(in) :: x(:)
    type(stage), intent(inout) :: last
    type(failure), intent(inout) :: error

    if (fit%settings%loss%kind == fit%goal%loss%kind) then
      call solve_stage(fit, last, error)
    else
      call lead_in(fit, model, x, last, error)
    end if
  end subroutine solve_stages

  !> A loss with a kink has no curvature to hold back its first steps, which then overshoot onto plateaus. So a
  !> least-squares fit goes first, and its point is the start if it is feasible and better than the caller's.
  recursive subroutine lead_in(fit, model, x, last, error)
    type(fit_state), target, intent(inout) :: fit
    type(problem), intent(in) :: model
    real(wp), intent(in) :: x(:)
    type(stage), intent(inout) :: last
    type(failure), intent(inout) :: error
    type(stopwatch) :: clock
    real(wp) :: at_start, at_end
    logical :: is_better

    clock = started_at(0.0_wp, 0.0_wp)
    call log_line(fit%log, " A least-squares fit comes first, to find a start for the loss with a kink.")
    call evaluate_goal(fit, at_start)
    call solve_stage(fit, last, error)
    if (failed(fit%halt) .or. error%code == ifail_no_memory) return
    if (has_passed(fit%residuals%user%deadline) .and. error%code == ifail_solver_stopped) return

    is_better = fit%restated%latest_x%count /= never_published
    if (is_better) then
      call take_point(fit, last%x)
      call evaluate_goal(fit, at_end)
      is_better = at_end < at_start .and. (.not. failed(error) .or. last%measures(2) <= fit%settings%solve%tolerance)
    end if
    if (.not. is_better) call clip_to_bounds(fit%origin, x, fit%x)
    if (is_better) call log_line(fit%log, " The loss with a kink starts from that fit.")
    if (.not. is_better) call log_line(fit%log, " That fit is no better, so the loss with a kink starts from X.")

    error%code = 0
    fit%fault%code = 0
    fit%settings = fit%goal
    call restate_fit(fit, model, error)
    if (.not. failed(error)) call plan_solve(fit, model, error)
    if (failed(error)) return
    fit%restated%earlier = earlier_work(nint(last%counts(1)), wall_seconds(clock), processor_seconds(clock), &
                                        has_begun=.true.)
    call solve_stage(fit, last, error)
  end subroutine lead_in

  !> The caller's objective at the fit's `x`; huge where it has no value.
  recursive subroutine evaluate_goal(fit, objective)
    type(fit_state), intent(inout) :: fit
    real(wp), intent(out) :: objective

    objective = huge(objective)
    if (.not. get_rows(fit%residuals, fit%x)) return
    objective = total_loss(fit%goal%loss, fit%weights, fit%residuals%rows) + total_penalty(fit%goal%penalty, fit%x)
  end subroutine evaluate_goal

  !> The restatement as it stands, from the fit's `x`.
  recursive subroutine solve_stage(fit, result, error)
    type(fit_state), target, intent(inout) :: fit
    type(stage), intent(out) :: result
    type(failure), intent(inout) :: error
    type(problem), pointer :: restated
    type(user_routines) :: user
    integer :: status

    restated => fit%restated
    allocate (result%x(restated%nvar), result%u(multiplier_count(restated)), stat=status)
    call check_allocation(status, error)
    if (status /= 0) return
    call restate_start(fit, result%x)
    result%u(:) = 0
    call serve_restatement(fit, user)
    call find_halt(fit)
    if (.not. failed(fit%halt)) then
      call solve_problem(restated, fit%settings%solve, user, size(result%x), result%x, size(result%u), result%u, &
                         result%measures, result%counts, error)
    end if
    call name_culprit(fit, error)
  end subroutine solve_stage

  !> Once one of the user's routines has ended the fit, none is called again. A lack of time is the solve's to report.
  subroutine find_halt(fit)
    type(fit_state), intent(inout) :: fit

    call allow_overtime(fit%residuals%user)
    if (is_halted(fit%origin%user)) fit%halt = fit%origin%user%halt
    if (is_halted(fit%residuals%user)) fit%halt = fit%residuals%user%halt
    fit%origin%user%halt = fit%halt
    fit%residuals%user%halt = fit%halt
  end subroutine find_halt

  !> The solve's messages name the restatement's routines. Those have a reason.
  subroutine name_culprit(fit, error)
    type(fit_state), intent(inout) :: fit
    type(failure), intent(inout) :: error

    if (error%code == ifail_invalid_number .and. error%reason /= "" .and. failed(fit%fault)) error = fit%fault
    call find_halt(fit)
    if (error%code == ifail_user_stop .and. .not. failed(fit%halt)) fit%halt = error
    call find_halt(fit)
    if (failed(fit%halt)) error = fit%halt
  end subroutine name_culprit

end module e04shim_fit_stages
