!> The plan of a run, and the first one: from the model, and a look at its functions around the start.
module e04shim_planning
  use e04shim_convexity, only: test_convexity
  use e04shim_curvature, only: curvature, as_given, by_limited_memory, choose_curvature
  use e04shim_evaluation, only: evaluator, clip_to_bounds, forget_derivatives
  use e04shim_formulation, only: restatement
  use e04shim_numbers, only: wp, is_finite
  use e04shim_option_table, only: approximate
  use e04shim_options_in_effect, only: user_has_set, users_number
  use e04shim_scales, only: scales, is_scaled, ordinary_limit, prepare_scales
  use e04shim_scaling, only: always, if_any_is_extreme, if_all_are_extreme, push_inside, step_inside, survey
  use e04shim_solve_arguments, only: requested_hessian_mode, wants_exact_hessian
  use e04shim_solve_settings, only: solve_settings
  use e04shim_user_calls, only: is_halted
  implicit none
  private
  public :: plan_first_run, give_equalities_room, equality_count, largest_bound, applies_scaling

  !> How the barrier falls. The last two are for LPs and convex QPs, and only the last has no safeguard.
  integer, parameter, public :: usual_barrier = 0, adaptive_barrier = 1, predictor_corrector = 2

  !> With an objective, room is given in two steps, since from afar too little of it makes the multipliers huge.
  real(wp), parameter, public :: first_room = 1.0e-3_wp, least_room = 1.0e-6_wp
  real(wp), parameter :: usual_relaxation = 1.0e-8_wp  ! Ipopt's own, which the published iterates need
  real(wp), parameter :: scaled_relaxation = 1.0e-10_wp  ! a scaled problem has a closer goal
  integer, parameter :: many_equations = 1000  ! with fewer, a second run is rare and cheap
  real(wp), parameter :: warm_barrier = 1.0e-6_wp  ! keeps to a point that is near a solution

  type, public :: run_plan
    type(scales) :: scales  ! the verdict's working units, whether or not the terms apply them
    type(restatement) :: terms
    integer :: linear_solver = 0, barrier_rule = usual_barrier
    logical :: is_convex = .false.  ! an LP or QP, for which the user has set no strategy
    logical :: is_plain = .false.  ! Ipopt's own way: no scaling or damping, and limited memory for a missing Hessian
    logical :: takes_own_steps = .false.  ! those of the settings' own_run, in place of Ipopt's
    logical :: adapts_to_fit = .false.  ! Ipopt's steps are on J'J: scaled, damped, and with an adaptive barrier
    logical :: began_scaled = .false.
    logical :: goes_on = .false.  ! from the last iterate, which the monitor has seen
    real(wp) :: barrier = 0  ! of a warm start; 0 for a cold one
    real(wp) :: closeness = 1  ! of the goal
  end type run_plan

contains

  !> For a run from `start`. Only the linear solver and `is_plain` stay as they are. `x` is workspace.
  recursive subroutine plan_first_run(plan, values, hessian, settings, start, x, status)
    type(run_plan), intent(inout) :: plan
    type(evaluator), intent(inout) :: values
    type(curvature), intent(inout) :: hessian
    type(solve_settings), intent(in) :: settings
    real(wp), intent(in) :: start(:)
    real(wp), intent(out) :: x(:)
    integer, intent(out) :: status
    logical :: is_flat

    is_flat = .false.
    plan%goes_on = .false.
    plan%barrier = merge(warm_barrier, 0.0_wp, settings%is_warm)
    plan%closeness = 1
    plan%takes_own_steps = associated(settings%own_run) .and. .not. plan%is_plain
    plan%adapts_to_fit = associated(values%residuals) .and. .not. (plan%takes_own_steps .or. plan%is_plain)
    plan%terms = restatement(applies_scales=settings%may_scale .and. .not. plan%is_plain)
    values%allows_rough = values%allows_rough .or. plan%takes_own_steps
    call clip_to_bounds(values, start, x)
    call prepare_scales(plan%scales, values, status)
    if (status == 0) call plan_barrier(plan, values, settings, status)
    if (status == 0 .and. settings%iteration_limit > 0) call plan_scales(plan, values, x, is_flat, status)
    if (status /= 0 .or. is_halted(values%user)) return
    plan%began_scaled = applies_scaling(plan)
    call plan_relaxation(plan, values, settings)
    ! Ipopt refuses more equalities than variables.
    if (equality_count(values) > count(values%box%lower < values%box%upper)) then
      call give_equalities_room(plan, settings, is_flat)
    end if
    call step_inside(values, push_inside, x)
    call plan_hessian(hessian, values, settings, plan%is_plain, x, status)
  end subroutine plan_first_run

  subroutine plan_barrier(plan, values, settings, status)
    type(run_plan), intent(inout) :: plan
    type(evaluator), intent(inout) :: values
    type(solve_settings), intent(in) :: settings
    integer, intent(out) :: status

    status = 0
    plan%barrier_rule = usual_barrier
    if (.not. settings%is_linear_or_quadratic .or. settings%sets_strategy) return
    if (wants_exact_hessian(values%model, settings)) call test_convexity(values, plan%is_convex, status)
    if (plan%is_convex .and. .not. settings%is_warm .and. settings%iteration_limit > 0) then
      plan%barrier_rule = predictor_corrector
    end if
  end subroutine plan_barrier

  !> Estimated derivatives need the variables' units, and the units come from derivatives, so it may take two looks.
  recursive subroutine plan_scales(plan, values, x, is_flat, status)
    type(run_plan), intent(inout) :: plan
    type(evaluator), intent(inout) :: values
    real(wp), intent(in) :: x(:)
    logical, intent(inout) :: is_flat
    integer, intent(out) :: status
    integer :: look, zeal

    ! The predictor-corrector steps hardly depend on units, and bad guesses at sizes do it more harm than none.
    zeal = merge(if_all_are_extreme, if_any_is_extreme, plan%barrier_rule == predictor_corrector)
    ! Data come in any units, and a barrier that outweighs the loss drags a fit away.
    if (plan%adapts_to_fit) zeal = always
    values%units(:) = merge(abs(x), 1.0_wp, abs(x) > 0 .and. abs(x) < 1/ordinary_limit)
    do look = 1, 2
      call survey(values, x, zeal, plan%scales, status, is_flat)
      if (status /= 0 .or. .not. any(abs(values%units - plan%scales%variables) > 0)) return
      values%units(:) = plan%scales%variables
      if (.not. any(values%schemes%is_used)) return
      call forget_derivatives(values)
    end do
  end subroutine plan_scales

  subroutine plan_relaxation(plan, values, settings)
    type(run_plan), intent(inout) :: plan
    type(evaluator), intent(in) :: values
    type(solve_settings), intent(in) :: settings
    real(wp), parameter :: margin = 0.1_wp  ! for a row with several variables on their bounds

    associate (relaxation => plan%terms%relaxation, options => values%model%options)
      relaxation = usual_relaxation
      if (applies_scaling(plan)) relaxation = scaled_relaxation
      ! X is returned within its bounds, which moves the constraints by about the relaxation.
      if (settings%tolerance < relaxation) relaxation = margin*settings%tolerance
      if (plan%is_convex .or. settings%stays_inside_bounds .or. user_has_set(options, "bound_relax_factor") &
          .or. user_has_set(options, "fixed_variable_treatment")) relaxation = 0
      plan%terms%clips = settings%stays_inside_bounds
      if (user_has_set(options, "bound_relax_factor")) then
        plan%terms%clips = .not. users_number(options, "bound_relax_factor", 0.0_wp) > 0 .and. .not. plan%is_convex
      end if
    end associate
    ! Among so many equations, some hold a variable at a bound of 0. Its return from beyond that would break them by the
    ! whole of their terms, and mending that takes a second run.
    associate (n => values%ncnln)
      plan%terms%relaxes_variables = count(values%limits%lower(:n) >= values%limits%upper(:n)) < many_equations
    end associate
  end subroutine plan_relaxation

  !> With no objective to hold back, any amount of room gives the least squares of the violations.
  pure subroutine give_equalities_room(plan, settings, is_flat)
    type(run_plan), intent(inout) :: plan
    type(solve_settings), intent(in) :: settings
    logical, intent(in) :: is_flat

    plan%terms%room = merge(1.0_wp, merge(least_room, first_room, settings%is_linear_or_quadratic), is_flat)
  end subroutine give_equalities_room

  !> An option that tunes limited memory asks for it too, and Ipopt's test of derivatives is not for estimates. With no
  !> iterations, nothing is worth a call.
  recursive subroutine plan_hessian(hessian, values, settings, is_plain, x, status)
    type(curvature), intent(inout) :: hessian
    type(evaluator), intent(inout) :: values
    type(solve_settings), intent(in) :: settings
    logical, intent(in) :: is_plain
    real(wp), intent(in) :: x(:)
    integer, intent(out) :: status

    status = 0
    hessian%calls_hess = wants_exact_hessian(values%model, settings)
    hessian%is_partial = associated(values%residuals)
    hessian%method = merge(as_given, by_limited_memory, hessian%calls_hess)
    if (.not. hessian%calls_hess) then
      if (requested_hessian_mode(values%model) == approximate .or. settings%iteration_limit == 0) return
      if (.not. settings%tunes_limited_memory) call choose_curvature(hessian, values, x, is_plain, status)
    else if (allocated(values%model%lacks_hessian)) then
      if (any(values%model%lacks_hessian)) call choose_curvature(hessian, values, x, is_plain, status)
    end if
  end subroutine plan_hessian

  pure logical function applies_scaling(plan)
    type(run_plan), intent(in) :: plan

    applies_scaling = plan%terms%applies_scales .and. is_scaled(plan%scales)
  end function applies_scaling

  pure integer function equality_count(values)
    type(evaluator), intent(in) :: values

    equality_count = count(values%limits%lower >= values%limits%upper)
  end function equality_count

  !> At least 1, and finite.
  pure real(wp) function largest_bound(values) result(largest)
    type(evaluator), intent(in) :: values

    largest = max(largest_of(values%box%lower), largest_of(values%box%upper), largest_of(values%limits%lower), &
                  largest_of(values%limits%upper))
    largest = min(max(1.0_wp, largest), huge(largest)/4)
  end function largest_bound

  pure real(wp) function largest_of(limits)
    real(wp), intent(in) :: limits(:)

    largest_of = maxval(abs(limits), is_finite(limits))
  end function largest_of

end module e04shim_planning
