!> The routines through which Ipopt calls back. bridge.hpp declares them.
module e04shim_ipopt_calls
  use, intrinsic :: iso_c_binding, only: c_double, c_f_pointer, c_int, c_ptr
  use e04shim_evaluation, only: gradient_at, hessian_at, jacobian_at, objective_at, rows_at
  use e04shim_failure, only: fail, ifail_missing_hessian
  use e04shim_iterate, only: settle_multipliers
  use e04shim_layout, only: jacobian_count, list_bounds, list_hessian, list_jacobian
  use e04shim_numbers, only: same_bits
  use e04shim_optimality, only: is_optimal
  use e04shim_problem, only: row_count
  use e04shim_solve_state, only: solve_state, end_iteration
  implicit none
  private
  public :: on_bounds, on_jacobian_pattern, on_hessian_pattern, on_objective, on_gradient, on_rows, on_jacobian
  public :: on_hessian, on_iteration, on_convergence

contains

  subroutine on_bounds(solve, x_lower, x_upper, row_lower, row_upper) bind(c, name="e04shim_list_bounds")
    type(c_ptr), value :: solve
    real(c_double), intent(inout) :: x_lower(*), x_upper(*), row_lower(*), row_upper(*)
    type(solve_state), pointer :: state
    integer :: n, m

    call c_f_pointer(solve, state)
    n = size(state%point%x)
    m = int(row_count(state%values%model))
    call list_bounds(state%values%model, x_lower(:n), x_upper(:n), row_lower(:m), row_upper(:m))
  end subroutine on_bounds

  subroutine on_jacobian_pattern(solve, rows, columns) bind(c, name="e04shim_list_jacobian")
    type(c_ptr), value :: solve
    integer(c_int), intent(inout) :: rows(*), columns(*)
    type(solve_state), pointer :: state
    integer :: count

    call c_f_pointer(solve, state)
    count = int(jacobian_count(state%values%model))
    call list_jacobian(state%values%model, rows(:count), columns(:count))
  end subroutine on_jacobian_pattern

  subroutine on_hessian_pattern(solve, rows, columns) bind(c, name="e04shim_list_hessian")
    type(c_ptr), value :: solve
    integer(c_int), intent(inout) :: rows(*), columns(*)
    type(solve_state), pointer :: state

    call c_f_pointer(solve, state)
    call list_hessian(state%values%model, rows(:size(state%values%hx)), columns(:size(state%values%hx)))
  end subroutine on_hessian_pattern

  recursive integer(c_int) function on_objective(solve, x, objective) bind(c, name="e04shim_objective") result(usable)
    type(c_ptr), value :: solve
    real(c_double), intent(in) :: x(*)
    real(c_double), intent(out) :: objective
    type(solve_state), pointer :: state

    call c_f_pointer(solve, state)
    usable = merge(1, 0, objective_at(state%values, x(:size(state%point%x)), objective))
  end function on_objective

  recursive integer(c_int) function on_gradient(solve, x, gradient) bind(c, name="e04shim_gradient") result(usable)
    type(c_ptr), value :: solve
    real(c_double), intent(in) :: x(*)
    real(c_double), intent(inout) :: gradient(*)
    type(solve_state), pointer :: state
    integer :: n

    call c_f_pointer(solve, state)
    n = size(state%point%x)
    state%values%tolerates_faults = is_only_for_scaling(state, x(:n))
    usable = merge(1, 0, gradient_at(state%values, x(:n), gradient(:n)))
    state%values%tolerates_faults = .false.
  end function on_gradient

  recursive integer(c_int) function on_rows(solve, x, rows) bind(c, name="e04shim_rows") result(usable)
    type(c_ptr), value :: solve
    real(c_double), intent(in) :: x(*)
    real(c_double), intent(inout) :: rows(*)
    type(solve_state), pointer :: state

    call c_f_pointer(solve, state)
    usable = merge(1, 0, rows_at(state%values, x(:size(state%point%x)), rows(:row_count(state%values%model))))
  end function on_rows

  recursive integer(c_int) function on_jacobian(solve, x, values) bind(c, name="e04shim_jacobian") result(usable)
    type(c_ptr), value :: solve
    real(c_double), intent(in) :: x(*)
    real(c_double), intent(inout) :: values(*)
    type(solve_state), pointer :: state
    integer :: n

    call c_f_pointer(solve, state)
    n = size(state%point%x)
    state%values%tolerates_faults = is_only_for_scaling(state, x(:n))
    usable = merge(1, 0, jacobian_at(state%values, x(:n), values(:jacobian_count(state%values%model))))
    state%values%tolerates_faults = .false.
  end function on_jacobian

  !> Ipopt takes its scaling from the derivatives at the caller's start, before it moves that inside the bounds.
  !> They need not exist there: think of x log x from 0.
  pure logical function is_only_for_scaling(state, x)
    type(solve_state), intent(in) :: state
    real(c_double), intent(in) :: x(:)

    is_only_for_scaling = state%progress%has_iterate == 0 .and. .not. state%start_is_interior
    if (is_only_for_scaling) is_only_for_scaling = same_bits(x, state%point%x)
  end function is_only_for_scaling

  recursive integer(c_int) function on_hessian(solve, x, weight, y, values) bind(c, name="e04shim_hessian") &
      result(usable)
    type(c_ptr), value :: solve
    real(c_double), intent(in) :: x(*), y(*)
    real(c_double), value :: weight
    real(c_double), intent(inout) :: values(*)
    type(solve_state), pointer :: state

    call c_f_pointer(solve, state)
    usable = 0
    if (state%has_exact_hessian) then
      usable = merge(1, 0, hessian_at(state%values, x(:size(state%point%x)), weight, y, values(:size(state%values%hx))))
    else
      call fail(state%values%user%halt, ifail_missing_hessian, "Ipopt's option file asks for exact Hessians, "// &
                "but Hessian Mode is Approximate.")
    end if
  end function on_hessian

  recursive integer(c_int) function on_iteration(solve, is_regular) bind(c, name="e04shim_end_iteration") &
      result(verdict)
    type(c_ptr), value :: solve
    integer(c_int), value :: is_regular
    type(solve_state), pointer :: state

    call c_f_pointer(solve, state)
    verdict = end_iteration(state, is_regular /= 0)
  end function on_iteration

  recursive integer(c_int) function on_convergence(solve, is_square) bind(c, name="e04shim_is_optimal") result(passes)
    type(c_ptr), value :: solve
    integer(c_int), value :: is_square
    type(solve_state), pointer :: state

    call c_f_pointer(solve, state)
    call settle_multipliers(state%values, state%point)
    passes = merge(1, 0, is_optimal(state%check, state%values, state%point, state%progress%tolerance))
    if (is_square /= 0) passes = merge(1, 0, state%check%is_feasible)
  end function on_convergence

end module e04shim_ipopt_calls
