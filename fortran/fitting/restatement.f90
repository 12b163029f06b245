!> A fit as a smooth problem for the one solve, and the way back.
!>
!> Where the loss is smooth and J'J is compact, the variables are the caller's. Otherwise the residuals are lifted: each
!> equals a variable of its own. A kink becomes the difference of two parts that are not negative, each with its cost,
!> and the largest residual a peak that bounds them all. The caller's variables and constraints keep their numbers.
module e04shim_fit_restatement
  use, intrinsic :: iso_c_binding, only: c_loc
  use e04shim_bounds, only: add_free_bounds
  use e04shim_copies, only: add_position, copy_bounds, copy_labels, copy_pattern, copy_quadratic_rows, copy_reals, &
                            copy_variables
  use e04shim_failure, only: failure, check_allocation, failed
  use e04shim_fit_jacobian, only: has_compact_square, plan_square
  use e04shim_fit_settings, only: idle_in_fits, residual_entries
  use e04shim_fit_state, only: fit_state
  use e04shim_huge_pages, only: prefer_huge_pages
  use e04shim_losses, only: absolute, has_kink, largest, quantile
  use e04shim_numbers, only: wp
  use e04shim_option_table, only: fallback_tolerance, monitoring_level, print_level, print_solution, verify_derivatives
  use e04shim_option_values, only: by_default, by_solver, copy_options, integer_option, is_set
  use e04shim_pattern, only: pattern
  use e04shim_problem, only: problem, nonlinear_objective, of_lagrangian, of_linear_rows, of_nonlinear_rows, &
                             of_residuals
  use e04shim_sampling, only: the_constraints, the_objective
  implicit none
  private
  public :: state_residuals, restate_fit, recover_multipliers, signed_multiplier, zero_at_kinks

contains

  !> As the constraints of a problem of their own, they get an evaluator's differences, checks and memory.
  subroutine state_residuals(model, stated, error)
    type(problem), intent(in) :: model
    type(problem), target, intent(inout) :: stated
    type(failure), intent(inout) :: error
    integer :: i, j

    call copy_variables(model, 0, the_objective, stated, error)
    call add_free_bounds(stated%nonlinear_bounds, model%residual_count, error)
    call copy_labels(model%disabled(of_residuals), stated%disabled(of_nonlinear_rows), error)
    call copy_pattern(model%residual_pattern, int(residual_entries(model)) - model%residual_pattern%count, &
                      stated%jacobian_pattern, error)
    if (failed(error) .or. model%residual_pattern%count > 0) return
    call prefer_huge_pages(c_loc(stated%jacobian_pattern%rows(1)), 4*residual_entries(model))
    call prefer_huge_pages(c_loc(stated%jacobian_pattern%columns(1)), 4*residual_entries(model))
    do i = 1, model%residual_count
      do j = 1, model%nvar
        call add_position(stated%jacobian_pattern, i, j)
      end do
    end do
  end subroutine state_residuals

  subroutine restate_fit(fit, model, error)
    type(fit_state), intent(inout) :: fit
    type(problem), intent(in) :: model
    type(failure), intent(inout) :: error
    integer :: component

    call clear(fit%restated)
    if (allocated(fit%costs)) deallocate (fit%costs)
    call add_variables(fit, model, error)
    if (.not. failed(error)) call add_nonlinear_rows(fit, model, error)
    if (.not. failed(error)) call add_linear_rows(fit, model, error)
    call copy_quadratic_rows(model, fit%restated, error)
    do component = of_linear_rows, of_nonlinear_rows
      call copy_labels(model%disabled(component), fit%restated%disabled(component), error)
    end do
    if (.not. failed(error)) call add_hessian(fit, error)
    if (.not. failed(error)) call choose_options(fit, model, error)
  end subroutine restate_fit

  !> Being intent(out) does it.
  subroutine clear(restated)
    type(problem), intent(out) :: restated

    restated%nvar = 0
  end subroutine clear

  subroutine add_variables(fit, model, error)
    type(fit_state), intent(inout) :: fit
    type(problem), intent(in) :: model
    type(failure), intent(inout) :: error
    integer :: j, steps, status

    associate (added => fit%added, loss => fit%settings%loss, n => model%nvar, m => model%residual_count)
      added%lifts_residuals = has_kink(loss) .or. .not. has_compact_square(fit%shape)
      added%residuals = n
      added%negative_parts = added%residuals + merge(m, 0, added%lifts_residuals)
      added%peak = added%negative_parts + merge(m, 0, loss%kind == absolute .or. loss%kind == quantile)
      added%lasso = added%peak + merge(1, 0, loss%kind == largest)
      added%total = added%lasso + merge(2*n, 0, fit%settings%penalty%lasso > 0)
      steps = the_constraints
      if (added%lifts_residuals .and. allocated(model%difference_steps)) then
        if (any(abs(model%difference_steps(:, the_objective)) > 0)) steps = the_objective
      end if
      call copy_variables(model, added%total - n, steps, fit%restated, error)
      if (failed(error)) return
      allocate (fit%costs(added%total), fit%restated%gradient_indices(added%total), stat=status)
      call check_allocation(status, error)
      if (status /= 0) return

      fit%costs(:) = 0
      if (added%peak > added%negative_parts) fit%costs(added%residuals + 1:added%negative_parts) = loss%above
      fit%costs(added%negative_parts + 1:added%peak) = loss%below
      fit%costs(added%peak + 1:added%lasso) = 1
      fit%costs(added%lasso + 1:) = fit%settings%penalty%lasso
      do j = 1, added%total
        fit%restated%gradient_indices(j) = j
        if (fit%costs(j) > 0) fit%restated%variable_bounds%lower(j) = 0
      end do
      fit%restated%objective_kind = nonlinear_objective
      fit%restated%gradient_count = added%total
    end associate
  end subroutine add_variables

  !> GDX has the caller's entries, then RDX's, then those of each added variable.
  subroutine add_nonlinear_rows(fit, model, error)
    type(fit_state), intent(inout) :: fit
    type(problem), intent(in) :: model
    type(failure), intent(inout) :: error
    integer :: rows, entries, k

    associate (added => fit%added, to => fit%restated, above => model%nonlinear_bounds%count, &
               from => fit%of_residuals%jacobian_pattern)
      rows = added%negative_parts - added%residuals
      entries = merge(from%count, 0, added%lifts_residuals)
      call copy_bounds(model%nonlinear_bounds, rows, to%nonlinear_bounds, error)
      call copy_pattern(model%jacobian_pattern, entries + added%peak - added%residuals, to%jacobian_pattern, error)
      if (failed(error) .or. rows == 0) return
      to%nonlinear_bounds%lower(above + 1:above + rows) = 0
      to%nonlinear_bounds%upper(above + 1:above + rows) = 0
      do k = 1, entries
        call add_position(to%jacobian_pattern, above + from%rows(k), from%columns(k))
      end do
      do k = 0, added%peak - added%residuals - 1
        call add_position(to%jacobian_pattern, above + 1 + mod(k, rows), added%residuals + 1 + k)
      end do
    end associate
  end subroutine add_nonlinear_rows

  subroutine add_linear_rows(fit, model, error)
    type(fit_state), intent(inout) :: fit
    type(problem), intent(in) :: model
    type(failure), intent(inout) :: error
    integer :: under_peak, split, entries, row, i, side

    associate (added => fit%added, to => fit%restated)
      under_peak = merge(model%residual_count, 0, added%lasso > added%peak)
      split = (added%total - added%lasso)/2
      entries = 4*under_peak + 3*split
      call copy_bounds(model%linear_bounds, 2*under_peak + split, to%linear_bounds, error)
      call copy_pattern(model%linear_pattern, entries, to%linear_pattern, error)
      call copy_reals(model%linear_coefficients, model%linear_pattern%count, entries, to%linear_coefficients, error)
      if (failed(error)) return
      row = model%linear_bounds%count
      do i = 1, under_peak
        do side = -1, 1, 2
          row = row + 1
          to%linear_bounds%lower(row) = 0
          call add_term(added%lasso, 1)
          call add_term(added%residuals + i, side)
        end do
      end do
      do i = 1, split
        row = row + 1
        to%linear_bounds%lower(row) = 0
        to%linear_bounds%upper(row) = 0
        call add_term(i, 1)
        call add_term(added%lasso + i, -1)
        call add_term(added%lasso + split + i, 1)
      end do
    end associate

  contains

    subroutine add_term(variable, coefficient)
      integer, intent(in) :: variable, coefficient

      call add_position(fit%restated%linear_pattern, row, variable)
      fit%restated%linear_coefficients(fit%restated%linear_pattern%count) = coefficient
    end subroutine add_term

  end subroutine add_linear_rows

  !> HESS gives the objective's. The solve estimates those of the rows.
  subroutine add_hessian(fit, error)
    type(fit_state), intent(inout) :: fit
    type(failure), intent(inout) :: error
    type(pattern) :: empty
    integer :: diagonal, j, status

    associate (to => fit%restated, rows => fit%restated%nonlinear_bounds%count)
      allocate (to%hessians(of_lagrangian:of_lagrangian), to%lacks_hessian(0:rows), stat=status)
      if (status == 0 .and. .not. fit%added%lifts_residuals) call plan_square(fit%shape, status)
      call check_allocation(status, error)
      if (status /= 0) return
      to%hessians_defined = 1
      to%lacks_hessian(:) = .true.
      to%lacks_hessian(0) = .false.
      if (fit%added%lifts_residuals) then
        diagonal = merge(fit%added%residuals, fit%added%negative_parts, has_kink(fit%settings%loss))
        call copy_pattern(empty, diagonal, to%hessians(of_lagrangian), error)
        do j = 1, merge(0, diagonal, failed(error))
          call add_position(to%hessians(of_lagrangian), j, j)
        end do
      else
        call copy_pattern(fit%shape%square, 0, to%hessians(of_lagrangian), error)
      end if
    end associate
  end subroutine add_hessian

  !> The fit verifies derivatives and prints the solution itself, and at level 1 its own summary is all there is.
  subroutine choose_options(fit, model, error)
    type(fit_state), intent(inout) :: fit
    type(problem), intent(in) :: model
    type(failure), intent(inout) :: error
    integer, parameter :: unused(7) = [idle_in_fits, verify_derivatives, print_solution]
    real(wp), parameter :: usual_fallback = 1.0e-6_wp  ! E04STF's tolerance, where rounding bars the fits' tighter one
    integer :: i

    associate (options => fit%restated%options)
      call copy_options(model%options, options, error)
      do i = 1, size(unused)
        options%origin(unused(i)) = by_default
      end do
      if (integer_option(options, print_level) == 1) call set(print_level, 0.0_wp)
      if (integer_option(options, monitoring_level) == 1) call set(monitoring_level, 0.0_wp)
      if (fit%settings%has_usual_tolerance .and. .not. is_set(options, fallback_tolerance)) then
        call set(fallback_tolerance, usual_fallback)
      end if
    end associate

  contains

    subroutine set(option, value)
      integer, intent(in) :: option
      real(wp), intent(in) :: value

      fit%restated%options%number(option) = value
      fit%restated%options%origin(option) = by_solver
    end subroutine set

  end subroutine choose_options

  !> The caller's U, from the restatement's.
  pure subroutine recover_multipliers(model, restated, restated_u, u)
    type(problem), intent(in) :: model, restated
    real(wp), intent(in) :: restated_u(:)
    real(wp), intent(out) :: u(:)
    integer :: bounds, linear, first

    bounds = 2*model%variable_bounds%count
    linear = 2*model%linear_bounds%count
    u(:bounds) = restated_u(:bounds)
    first = 2*restated%nvar
    u(bounds + 1:bounds + linear) = restated_u(first + 1:first + linear)
    first = first + 2*restated%linear_bounds%count
    u(bounds + linear + 1:) = restated_u(first + 1:first + size(u) - bounds - linear)
  end subroutine recover_multipliers

  !> Of a lifted residual's equation: the slope that the loss has there, even at a kink.
  pure real(wp) function signed_multiplier(fit, restated_u, i)
    type(fit_state), intent(in) :: fit
    real(wp), intent(in) :: restated_u(:)
    integer, intent(in) :: i
    integer :: upper

    upper = size(restated_u) - 2*(size(fit%weights) - i)
    signed_multiplier = restated_u(upper) - restated_u(upper - 1)
  end function signed_multiplier

  !> The barrier leaves a variable that the lasso has removed just beside 0. Its parts are then both negligible, and
  !> held by forces that are not.
  pure subroutine zero_at_kinks(fit, restated_x, restated_u, x)
    type(fit_state), intent(in) :: fit
    real(wp), intent(in) :: restated_x(:), restated_u(:)
    real(wp), intent(inout) :: x(:)
    real(wp), parameter :: negligible = 1.0e-6_wp  ! six digits, of the largest variable or of 1
    real(wp) :: limit
    integer :: j, above, below

    limit = negligible*max(1.0_wp, maxval(abs(x)))
    do j = 1, (fit%added%total - fit%added%lasso)/2
      above = fit%added%lasso + j
      below = above + size(x)
      if (fit%origin%box%lower(j) > 0 .or. fit%origin%box%upper(j) < 0) cycle
      if (max(restated_x(above), restated_x(below)) > limit) cycle
      if (min(restated_u(2*above - 1), restated_u(2*below - 1)) > sqrt(negligible)*fit%costs(above)) x(j) = 0
    end do
  end subroutine zero_at_kinks

end module e04shim_fit_restatement
