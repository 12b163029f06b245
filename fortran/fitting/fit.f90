!> One fit, from the caller's arguments to the results. The one solve does the work, on a restatement.
module e04shim_fit
  use e04shim_covariance, only: save_covariance
  use e04shim_differences, only: fix_steps
  use e04shim_evaluation, only: clip_to_bounds, insist_on_accuracy, prepare_evaluator
  use e04shim_failure, only: failure, check_allocation, failed, ifail_acceptable, ifail_no_memory, ifail_user_stop
  use e04shim_fit_calls, only: fit_routines, serve_constraints, serve_residuals
  use e04shim_fit_jacobian, only: prepare_shape
  use e04shim_fit_log, only: log_fit_opening, log_fit_summary
  use e04shim_fit_restatement, only: restate_fit, state_residuals, zero_at_kinks
  use e04shim_fit_results, only: describe_fit, leave_final_values, show_point, show_residuals, take_point
  use e04shim_fit_settings, only: fit_settings, check_fit_arguments, first_stage_of
  use e04shim_fit_stages, only: stage, name_culprit, plan_solve, solve_stages
  use e04shim_fit_state, only: fit_state
  use e04shim_numbers, only: wp, not_a_number
  use e04shim_option_table, only: difference_step, verify_derivatives, yes
  use e04shim_option_values, only: integer_option, real_option
  use e04shim_problem, only: problem, is_enabled, multiplier_count, of_residuals, prepare_for_solve, &
                             prepare_to_publish
  use e04shim_published, only: never_published, withdraw
  use e04shim_sampling, only: the_constraints
  use e04shim_solve_log, only: log_solution, open_log
  use e04shim_stopwatch, only: deadline
  use e04shim_user_calls, only: info_length, monitor_info_length
  use e04shim_verification, only: audit, verify_derivatives_at
  implicit none
  private
  public :: solve_fit

contains

  !> Traps are off throughout, as in any solve. RX is not touched if the arguments are refused.
  recursive subroutine solve_fit(model, settings, user, nvar, x, nres, rx, rinfo, stats, error)
    use, intrinsic :: ieee_exceptions, only: ieee_all, ieee_get_status, ieee_set_halting_mode, ieee_set_status, &
                                             ieee_status_type
    type(problem), pointer, intent(in) :: model
    type(fit_settings), intent(in) :: settings
    type(fit_routines), intent(in) :: user
    integer, intent(in) :: nvar, nres
    real(wp), intent(inout) :: x(nvar), rx(nres), rinfo(monitor_info_length), stats(monitor_info_length)
    type(failure), intent(inout) :: error
    type(ieee_status_type) :: callers_status
    type(fit_state), target :: fit

    call prepare_for_solve(model, error)
    if (.not. failed(error)) call check_fit_arguments(model, settings, nvar, x, nres, error)
    if (.not. failed(error)) call prepare_to_publish(model, error)
    if (failed(error)) return

    call ieee_get_status(callers_status)
    call ieee_set_halting_mode(ieee_all, .false.)
    rx = not_a_number
    fit%goal = settings
    fit%settings = first_stage_of(settings)
    fit%user = user
    call prepare_functions(fit, model, error)
    if (.not. failed(error)) call restate_fit(fit, model, error)
    if (.not. failed(error)) call plan_solve(fit, model, error)
    if (.not. failed(error)) then
      model%is_frozen = .true.
      call withdraw(model%covariance)
      fit%log = open_log(model%options)
      call log_fit_opening(fit%log, model%options, settings%solve%routine)
      call run(fit, model, x, rx, rinfo, stats, error)
    end if
    call ieee_set_status(callers_status)
  end subroutine solve_fit

  subroutine prepare_functions(fit, model, error)
    type(fit_state), target, intent(inout) :: fit
    type(problem), pointer, intent(in) :: model
    type(failure), intent(inout) :: error
    type(problem), pointer :: of_residuals_alone
    real(wp) :: step(1)
    integer :: i, status

    call state_residuals(model, fit%of_residuals, error)
    if (failed(error)) return
    of_residuals_alone => fit%of_residuals
    fit%user%nres = model%residual_count
    call serve_residuals(fit%user, fit%residuals%user)
    call serve_constraints(fit%user, fit%origin%user)
    associate (m => model%residual_count, may_estimate => fit%settings%solve%may_estimate)
      allocate (fit%weights(m), fit%forces(m), fit%x(model%nvar), fit%u(multiplier_count(model)), &
                fit%is_unset(merge(model%jacobian_pattern%count, 0, may_estimate)), stat=status)
      if (status == 0) call prepare_evaluator(fit%origin, model, may_estimate, status)
      if (status == 0) call prepare_evaluator(fit%residuals, of_residuals_alone, may_estimate, status)
      if (status == 0) then
        call prepare_shape(fit%shape, m, model%nvar, fit%residuals%positions, model%residual_pattern%count == 0, status)
      end if
      call check_allocation(status, error)
      if (status /= 0) return
      fit%forces(:) = 0
      fit%weights(:) = 1
      do i = 1, merge(m, 0, fit%settings%uses_weights)
        fit%weights(i) = model%residual_weights%values(i)
      end do
    end associate
    do i = 1, model%disabled(of_residuals)%count
      if (.not. is_enabled(model, of_residuals, i)) fit%weights(i) = 0
    end do
    step = real_option(model%options, difference_step)
    call fix_steps(fit%residuals%schemes(the_constraints), step)
    if (allocated(model%difference_steps)) then
      call fix_steps(fit%residuals%schemes(the_constraints), model%difference_steps(:, 1))
    end if
  end subroutine prepare_functions

  recursive subroutine run(fit, model, x, rx, rinfo, stats, error)
    type(fit_state), target, intent(inout) :: fit
    type(problem), intent(in) :: model
    real(wp), intent(inout) :: x(:), rx(:), rinfo(monitor_info_length), stats(monitor_info_length)
    type(failure), intent(inout) :: error
    type(stage) :: last
    type(audit) :: check
    integer :: status

    call clip_to_bounds(fit%origin, x, fit%x)
    if (integer_option(model%options, verify_derivatives) == yes .and. any(fit%log%units >= 0)) then
      check%log = fit%log
      call verify_derivatives_at(fit%origin, fit%x, .false., check, status)
      call check_allocation(status, error)
      if (status /= 0) return
    end if

    call solve_stages(fit, model, x, last, error)
    if (fit%restated%latest_x%count == never_published .or. error%code == ifail_no_memory) then
      call log_fit_summary(fit%log, fit%settings%solve%routine, error)
    else
      call deliver(fit, last%x, last%u, last%measures, last%counts, rx, rinfo, stats, error)
      x = fit%x
    end if
  end subroutine run

  recursive subroutine deliver(fit, restated_x, restated_u, measures, counts, rx, rinfo, stats, error)
    type(fit_state), intent(inout) :: fit
    real(wp), intent(inout) :: restated_x(:), rx(:)
    real(wp), intent(in) :: restated_u(:), measures(info_length), counts(info_length)
    real(wp), intent(out) :: rinfo(monitor_info_length), stats(monitor_info_length)
    type(failure), intent(inout) :: error
    logical :: is_solved

    is_solved = error%code == 0 .or. error%code == ifail_acceptable
    call take_point(fit, restated_x)
    if (is_solved) call zero_at_kinks(fit, restated_x, restated_u, fit%x)
    restated_x(:size(fit%x)) = fit%x
    call show_residuals(fit, rx)
    call insist_on_accuracy(fit%residuals)
    if (is_solved) fit%residuals%user%deadline = deadline()
    if (allocated(fit%origin%model%final_values)) then
      ! After an exception the host answers no more calls by itself.
      if (error%code == ifail_user_stop) fit%residuals%user%halt%code = 0
      call show_residuals(fit, rx)
      call leave_final_values(fit, restated_u, error)
    end if
    if (is_solved .and. fit%settings%saves_covariance) call save_covariance(fit, restated_u, error)
    call describe_fit(fit, restated_x, measures, counts, rinfo, stats)
    call name_culprit(fit, error)
    call show_point(fit, restated_u)
    call log_fit_summary(fit%log, fit%settings%solve%routine, error, rinfo(1))
    call log_solution(fit%log, fit%origin%model, fit%x, fit%u)
  end subroutine deliver

end module e04shim_fit
