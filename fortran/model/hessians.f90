!> Defines the pattern of the Lagrangian's Hessian, or of one function's.
module e04shim_hessians
  use e04shim_failure, only: failure, check_allocation, fail, failed, ifail_already_defined, ifail_bad_index, &
                             ifail_wrong_phase
  use e04shim_pattern, only: pattern, pattern_names, make_pattern, move_pattern
  use e04shim_problem, only: problem, check_count, has_hessian, nonlinear_objective, of_lagrangian, of_objective
  use e04shim_text, only: nl
  implicit none
  private
  public :: define_hessian

contains

  !> E04RLF
  subroutine define_hessian(model, idf, nnzh, irowh, icolh, error)
    type(problem), intent(inout) :: model
    integer, intent(in) :: idf, nnzh, irowh(nnzh), icolh(nnzh)
    type(failure), intent(inout) :: error
    type(pattern_names), parameter :: names = pattern_names("IROWH", "ICOLH", "n", "structural Hessian matrix", &
                                                            is_upper_triangle=.true.)
    type(pattern) :: new_pattern
    integer :: ncnln, status

    ncnln = model%nonlinear_bounds%count
    call check_order_of_calls(model, idf, error)
    if (.not. failed(error)) call check_count("NNZH", nnzh, 1, error)
    if (.not. failed(error) .and. (idf < of_lagrangian .or. idf > ncnln)) then
      call fail(error, ifail_bad_index, "On entry, IDF = {} and NCNLN = {}."//nl//"Constraint: -1 <= IDF <= NCNLN.", &
                idf, ncnln)
    end if
    if (.not. failed(error)) call make_pattern(nnzh, irowh, icolh, model%nvar, model%nvar, names, new_pattern, error)
    if (failed(error)) return

    if (.not. allocated(model%hessians)) then
      allocate (model%hessians(min(idf, of_objective):merge(idf, ncnln, idf == of_lagrangian)), stat=status)
      call check_allocation(status, error)
      if (status /= 0) return
    end if
    call move_pattern(new_pattern, model%hessians(idf))
  end subroutine define_hessian

  subroutine check_order_of_calls(model, idf, error)
    type(problem), intent(in) :: model
    integer, intent(in) :: idf
    type(failure), intent(inout) :: error

    if (model%objective_kind /= nonlinear_objective .and. model%nonlinear_bounds%count == 0) then
      call fail(error, ifail_wrong_phase, "The problem has no nonlinear objective and no nonlinear constraints."//nl// &
                "Call E04RGF or E04RKF before E04RLF.")
    else if (model%objective_kind /= nonlinear_objective .and. idf == of_objective) then
      call fail(error, ifail_wrong_phase, "On entry, IDF = 0, but the problem has no nonlinear objective."//nl// &
                "Call E04RGF before E04RLF.")
    else if (has_hessian(model, of_lagrangian)) then
      call fail(error, ifail_already_defined, "The Hessian of the Lagrangian has already been defined.")
    else if (idf == of_lagrangian .and. allocated(model%hessians)) then
      call fail(error, ifail_already_defined, "On entry, IDF = -1, but Hessians of single functions have already "// &
                "been defined."//nl//"The two forms cannot be mixed.")
    else if (has_hessian(model, idf)) then
      call fail(error, ifail_already_defined, "The Hessian for IDF = {} has already been defined.", idf)
    end if
  end subroutine check_order_of_calls

end module e04shim_hessians
