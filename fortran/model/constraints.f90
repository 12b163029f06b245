!> Defines a problem's bounds and constraints. Each routine checks everything before it changes anything.
module e04shim_constraints
  use e04shim_bounds, only: bounds, make_bounds, move_bounds
  use e04shim_failure, only: failure, fail, failed, ifail_already_defined, ifail_mismatch, ifail_wrong_phase
  use e04shim_numbers, only: wp
  use e04shim_pattern, only: pattern, pattern_names, copy_coefficients, make_pattern, move_pattern
  use e04shim_problem, only: problem, bigbnd_of, check_count, check_nvar, has_hessian, of_lagrangian, of_objective
  use e04shim_text, only: nl
  implicit none
  private
  public :: define_nonlinear_constraints, define_linear_constraints, define_variable_bounds

contains

  !> E04RKF. With ncnln = 0 none of bl, bu, nnzgd, irowgd and icolgd is referenced, hence the assumed sizes.
  subroutine define_nonlinear_constraints(model, ncnln, bl, bu, nnzgd, irowgd, icolgd, error)
    type(problem), intent(inout) :: model
    integer, intent(in) :: ncnln, nnzgd, irowgd(*), icolgd(*)
    real(wp), intent(in) :: bl(*), bu(*)
    type(failure), intent(inout) :: error
    type(pattern_names), parameter :: names = pattern_names("IROWGD", "ICOLGD", "NCNLN", "structural Jacobian matrix")
    type(pattern) :: new_pattern
    type(bounds) :: new_bounds

    if (has_hessian(model, of_objective) .or. has_hessian(model, of_lagrangian)) then
      call fail(error, ifail_wrong_phase, "Nonlinear constraints cannot be added now:"//nl// &
                "the Hessian of the {} has already been defined."//nl//"Call E04RKF before E04RLF.", &
                merge("nonlinear objective", "Lagrangian         ", has_hessian(model, of_objective)))
    else if (model%nonlinear_bounds%count > 0) then
      call fail(error, ifail_already_defined, "This problem's nonlinear constraints have already been defined.")
    else
      call check_count("NCNLN", ncnln, 0, error)
    end if
    if (failed(error) .or. ncnln == 0) return

    call check_count("NNZGD", nnzgd, 1, error)
    if (failed(error)) return
    call make_pattern(nnzgd, irowgd, icolgd, ncnln, model%nvar, names, new_pattern, error)
    if (failed(error)) return
    call make_bounds(bl(:ncnln), bu(:ncnln), bigbnd_of(model), new_bounds, error)
    if (failed(error)) return

    call move_pattern(new_pattern, model%jacobian_pattern)
    call move_bounds(new_bounds, model%nonlinear_bounds)
  end subroutine define_nonlinear_constraints

  !> E04RJF
  subroutine define_linear_constraints(model, nclin, bl, bu, nnzb, irowb, icolb, b, idlc, error)
    type(problem), intent(inout) :: model
    integer, intent(in) :: nclin, nnzb, irowb(*), icolb(*)
    real(wp), intent(in) :: bl(*), bu(*), b(*)
    integer, intent(inout) :: idlc
    type(failure), intent(inout) :: error
    type(pattern_names), parameter :: names = pattern_names("IROWB", "ICOLB", "NCLIN", "B")
    type(pattern) :: new_pattern
    type(bounds) :: new_bounds
    real(wp), allocatable :: coefficients(:)

    if (model%linear_bounds%count > 0) then
      call fail(error, ifail_already_defined, "This problem's linear constraints have already been defined.")
    else if (idlc /= 0) then
      call fail(error, ifail_mismatch, "On entry, IDLC = {}."//nl//"Constraint: IDLC = 0.", idlc)
    else
      call check_count("NCLIN", nclin, 0, error)
    end if
    if (failed(error) .or. nclin == 0) return

    call check_count("NNZB", nnzb, 1, error)
    if (failed(error)) return
    call make_pattern(nnzb, irowb, icolb, nclin, model%nvar, names, new_pattern, error)
    if (failed(error)) return
    call make_bounds(bl(:nclin), bu(:nclin), bigbnd_of(model), new_bounds, error)
    if (failed(error)) return
    call copy_coefficients(nnzb, b, "B", coefficients, error)
    if (failed(error)) return

    call move_pattern(new_pattern, model%linear_pattern)
    call move_bounds(new_bounds, model%linear_bounds)
    call move_alloc(coefficients, model%linear_coefficients)
    idlc = nclin
  end subroutine define_linear_constraints

  !> E04RHF
  subroutine define_variable_bounds(model, nvar, bl, bu, error)
    type(problem), intent(inout) :: model
    integer, intent(in) :: nvar
    real(wp), intent(in) :: bl(nvar), bu(nvar)
    type(failure), intent(inout) :: error
    type(bounds) :: new_bounds

    if (model%variable_bounds%count > 0) then
      call fail(error, ifail_already_defined, "This problem's simple bounds have already been defined.")
    else
      call check_nvar(model, nvar, error)
    end if
    if (.not. failed(error)) call make_bounds(bl, bu, bigbnd_of(model), new_bounds, error)
    if (.not. failed(error)) call move_bounds(new_bounds, model%variable_bounds)
  end subroutine define_variable_bounds

end module e04shim_constraints
