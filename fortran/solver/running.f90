!> One run of Ipopt on a formulation, with the options that the plan asks for.
module e04shim_running
  use, intrinsic :: iso_c_binding, only: c_loc, c_null_ptr, c_ptr
  use e04shim_bridge_types, only: ipopt_progress, ipopt_request, mumps_solver, run_ipopt
  use e04shim_curvature, only: curvature, by_dense_update, by_limited_memory
  use e04shim_evaluation, only: evaluator
  use e04shim_formulation, only: formulation
  use e04shim_ipopt_choices, only: ipopt_choices, choose
  use e04shim_ipopt_settings, only: store_c_string
  use e04shim_iterate, only: iterate
  use e04shim_log, only: solver_log
  use e04shim_numbers, only: wp
  use e04shim_option_table, only: matrix_ordering, no, stats_time
  use e04shim_option_values, only: integer_option
  use e04shim_options_in_effect, only: user_has_set
  use e04shim_planning, only: run_plan, adaptive_barrier, equality_count, largest_bound, predictor_corrector
  use e04shim_sampling, only: the_constraints
  use e04shim_solve_settings, only: solve_settings
  implicit none
  private
  public :: run_with_ipopt

  real(wp), parameter, public :: acceptable_factor = 100  ! times the tolerance, as between Ipopt's defaults
  real(wp), parameter, public :: largest_iterate = 1.0e20_wp  ! that has not diverged, as by Ipopt's default
  real(wp), parameter :: no_cap = 1.0e30_wp  ! for an option that must be finite
  real(wp), parameter :: beyond_every_bound = 1.79769e308_wp  ! the largest number that survives being printed

contains

  !> Ipopt hands `solve` to its callbacks. It starts from `point`, or its restatement, and leaves its iterate there.
  recursive integer function run_with_ipopt(solve, plan, form, values, hessian, settings, log, is_first, &
                                            earlier_iterations, point, progress) result(ending)
    type(c_ptr), intent(in) :: solve
    type(run_plan), intent(in) :: plan
    type(formulation), target, intent(inout) :: form
    type(evaluator), target, intent(inout) :: values
    type(curvature), target, intent(inout) :: hessian
    type(solve_settings), intent(in) :: settings
    type(solver_log), intent(in) :: log
    logical, intent(in) :: is_first
    integer, intent(in) :: earlier_iterations
    type(iterate), target, intent(inout) :: point
    type(ipopt_progress), target, intent(inout) :: progress
    type(ipopt_request) :: request
    type(ipopt_choices), target :: choices
    type(iterate), pointer :: inner

    call choose_options(plan, values, settings, hessian%method, choices)
    call choose(choices, "max_iter", max(0, settings%iteration_limit - earlier_iterations))
    if (.not. is_first) call choose(choices, "sb", .true.)
    request%variables = form%variables
    request%rows = form%rows
    request%jacobian_entries = form%jacobian_entries
    request%hessian_entries = form%hessian_entries
    request%exact_hessian = merge(0, 1, hessian%method == by_limited_memory)
    request%warm_start = merge(1, 0, plan%barrier > 0)
    request%prints_timing = merge(1, 0, integer_option(values%model%options, stats_time) /= no)
    request%appends_output = merge(0, 1, is_first .and. .not. values%model%earlier%has_begun)
    request%linear_solver = plan%linear_solver
    request%matrix_ordering = integer_option(values%model%options, matrix_ordering)
    request%log_units = log%units
    request%log_levels = log%levels
    call store_c_string(settings%routine, request%routine)
    inner => form%inner
    if (form%is_identity) inner => point
    request%x = c_loc(inner%x(1))
    request%z_lower = c_loc(inner%z_lower(1))
    request%z_upper = c_loc(inner%z_upper(1))
    request%y = c_loc(inner%y(1))
    request%user = c_loc(values%user)
    request%choices = c_loc(choices%settings(1))
    request%choice_count = choices%count
    request%setting_count = values%model%options%in_effect_count
    request%settings = c_null_ptr
    if (request%setting_count > 0) request%settings = c_loc(values%model%options%in_effect(1))
    ending = run_ipopt(solve, request, c_loc(progress))
  end function run_with_ipopt

  subroutine choose_options(plan, values, settings, method, choices)
    type(run_plan), intent(in) :: plan
    type(evaluator), intent(in) :: values
    type(solve_settings), intent(in) :: settings
    integer, intent(in) :: method
    type(ipopt_choices), intent(inout) :: choices
    logical :: has_hessian

    has_hessian = method /= by_limited_memory
    call choose(choices, "tol", settings%tolerance)
    call choose(choices, "acceptable_tol", min(acceptable_factor*settings%tolerance, no_cap))
    ! Ipopt's count of acceptable iterations would run on through those that we add after its test has passed.
    if (.not. settings%defines_acceptable) call choose(choices, "acceptable_iter", 0)
    call choose(choices, "hessian_approximation", merge("exact         ", "limited-memory", has_hessian))
    call choose(choices, "print_timing_statistics", integer_option(values%model%options, stats_time) /= no)
    if (settings%print_frequency /= 1) then
      call choose(choices, "print_frequency_iter", merge(huge(0), settings%print_frequency, &
                                                         settings%print_frequency < 1))
    end if
    call choose(choices, "honor_original_bounds", .true.)
    ! A step whose residual already passes Ipopt's test gains nothing from a second solve. MUMPS keeps it, to
    ! take the path of other programs that use Ipopt, and so do the steps that no line search checks.
    if (plan%linear_solver /= mumps_solver .and. plan%barrier_rule /= predictor_corrector) then
      call choose(choices, "min_refinement_steps", 0)
    end if
    ! The formulation relaxes the bounds. Ipopt needs a relaxation of its own only to free fixed variables.
    if (.not. user_has_set(values%model%options, "fixed_variable_treatment")) then
      call choose(choices, "bound_relax_factor", 0.0_wp)
    end if
    ! Absent bounds arrive as IEEE infinities, and every finite one counts.
    call choose(choices, "nlp_lower_bound_inf", -beyond_every_bound)
    call choose(choices, "nlp_upper_bound_inf", beyond_every_bound)
    ! An iterate that is on its way to a large finite bound has not diverged.
    call choose(choices, "diverging_iterates_tol", max(largest_iterate, 2*largest_bound(values)))
    if (settings%is_linear_or_quadratic) then
      call choose(choices, "jac_c_constant", .true.)
      call choose(choices, "jac_d_constant", .true.)
      call choose(choices, "hessian_constant", has_hessian)
    end if
    if (regularisation(plan, values) > 0) then
      call choose(choices, "perturb_always_cd", .true.)
      call choose(choices, "jacobian_regularization_value", regularisation(plan, values))
    end if
    if (plan%barrier > 0) then
      call choose_warm_start(plan%barrier, choices)
      ! Limited memory would bring the adaptive barrier, which ignores mu_init.
      if (.not. (has_hessian .or. settings%sets_strategy)) call choose(choices, "mu_strategy", "monotone")
    else if (plan%barrier_rule == predictor_corrector) then
      call choose(choices, "mehrotra_algorithm", .true.)
      call choose(choices, "mu_strategy", "adaptive")
      call choose(choices, "mu_oracle", "probing")
      ! Ipopt's caps, and a regularisation that follows the barrier, would stop the growth that proves infeasibility.
      call choose(choices, "mu_max_fact", no_cap)
      call choose(choices, "jacobian_regularization_exponent", 0.0_wp)
      call choose(choices, "kappa_sigma", no_cap)
      call choose(choices, "bound_push", depth_of_start(values))
      call choose(choices, "bound_mult_init_val", depth_of_start(values))
    else if (plan%barrier_rule == adaptive_barrier .or. &
             method == by_dense_update .and. .not. settings%sets_strategy) then
      ! An update would spend many iterations on each value of a barrier that falls in stages.
      call choose(choices, "mu_strategy", "adaptive")
    end if
    if (plan%adapts_to_fit) call choose_for_fit(plan, settings, choices)
  end subroutine choose_options

  !> Steps with J'J converge only linearly, as those with an update do.
  subroutine choose_for_fit(plan, settings, choices)
    type(run_plan), intent(in) :: plan
    type(solve_settings), intent(in) :: settings
    type(ipopt_choices), intent(inout) :: choices
    real(wp), parameter :: usual_first_barrier = 0.1_wp  ! a far bound would make an adaptive one outweigh the loss
    real(wp), parameter :: unseen_step = 1.0e-9_wp  ! its gain is lost in the residuals' rounding, so it is taken whole

    if (plan%terms%applies_scales) call choose(choices, "tiny_step_tol", unseen_step)
    if (plan%barrier > 0 .or. settings%sets_strategy) return
    call choose(choices, "mu_strategy", "adaptive")
    call choose(choices, "mu_max", usual_first_barrier)
  end subroutine choose_for_fit

  !> A predictor-corrector start that is near its bounds, beside the data, takes tiny steps. One far out loses digits.
  pure real(wp) function depth_of_start(values) result(depth)
    type(evaluator), intent(in) :: values
    real(wp), parameter :: least = 10, most = 1000  ! the first is Ipopt's

    depth = min(max(least, largest_bound(values)/least), most)
  end function depth_of_start

  !> Of the equalities, from the first step on; 0 leaves it until a matrix is singular. Real LPs often have dependent
  !> rows or no interior, and the errors of estimates make dependent rows look independent. Either way the multipliers
  !> would grow without bound. But Ipopt's usual amount hides rows that are only nearly dependent, so it comes second.
  pure real(wp) function regularisation(plan, values)
    type(run_plan), intent(in) :: plan
    type(evaluator), intent(in) :: values
    !> More holds the multipliers back, and less is lost in rounding.
    real(wp), parameter :: for_convex_programs = 3.0e-12_wp
    real(wp), parameter :: for_estimates = 1.0e-9_wp, ipopts_usual = 1.0e-8_wp  ! the first is about their error

    regularisation = 0
    if (plan%terms%room > 0 .or. plan%terms%drops_objective .or. equality_count(values) == 0) return
    if (values%schemes(the_constraints)%is_used .and. equality_count(values) > 1) regularisation = for_estimates
    if (plan%is_convex) regularisation = for_convex_programs
    if (plan%barrier_rule == adaptive_barrier) regularisation = ipopts_usual
  end function regularisation

  !> With the usual barrier and pushes, the first steps would throw the warm point away.
  subroutine choose_warm_start(barrier, choices)
    real(wp), intent(in) :: barrier
    type(ipopt_choices), intent(inout) :: choices
    ! The push is at most the first, which moves no printed digit, and keeps a bound's force well above the barrier.
    real(wp), parameter :: longest_push = 1.0e-9_wp, share_of_barrier = 1.0e-3_wp
    real(wp) :: push

    push = min(longest_push, share_of_barrier*barrier)
    call choose(choices, "warm_start_init_point", .true.)
    call choose(choices, "mu_init", barrier)
    call choose(choices, "warm_start_bound_push", push)
    call choose(choices, "warm_start_bound_frac", push)
    call choose(choices, "warm_start_slack_bound_push", push)
    call choose(choices, "warm_start_slack_bound_frac", push)
    call choose(choices, "warm_start_mult_bound_push", push)
  end subroutine choose_warm_start

end module e04shim_running
