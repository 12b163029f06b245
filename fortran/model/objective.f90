!> Defines a problem's objective. Each routine checks everything before it changes anything.
module e04shim_objective
  use e04shim_failure, only: failure, check_allocation, fail, failed, ifail_already_defined, ifail_wrong_phase
  use e04shim_numbers, only: wp, long
  use e04shim_pattern, only: pattern, pattern_names, copy_coefficients, copy_indices, make_pattern, move_pattern
  use e04shim_problem, only: problem, check_count, check_nvar, linear_objective, no_objective, nonlinear_objective, &
                             quadratic_objective
  use e04shim_text, only: nl
  implicit none
  private
  public :: define_linear_objective, define_quadratic_objective, define_nonlinear_objective

contains

  !> E04REF
  subroutine define_linear_objective(model, nvar, cvec, error)
    type(problem), intent(inout) :: model
    integer, intent(in) :: nvar
    real(wp), intent(in) :: cvec(nvar)
    type(failure), intent(inout) :: error
    real(wp), allocatable :: coefficients(:)
    integer, allocatable :: indices(:)
    integer(long) :: j
    integer :: status

    call check_no_objective(model, error)
    if (.not. failed(error)) call check_nvar(model, nvar, error)
    if (.not. failed(error)) call copy_coefficients(size(cvec), cvec, "CVEC", coefficients, error)
    if (failed(error)) return
    allocate (indices(nvar), stat=status)
    call check_allocation(status, error)
    if (status /= 0) return
    do j = 1, nvar
      indices(j) = int(j)
    end do

    call commit(model, linear_objective, indices)
    call move_alloc(coefficients, model%linear_term)
  end subroutine define_linear_objective

  !> E04RFF
  subroutine define_quadratic_objective(model, nnzc, idxc, c, nnzh, irowh, icolh, h, error)
    type(problem), intent(inout) :: model
    integer, intent(in) :: nnzc, idxc(nnzc), nnzh, irowh(nnzh), icolh(nnzh)
    real(wp), intent(in) :: c(nnzc), h(nnzh)
    type(failure), intent(inout) :: error
    type(pattern_names), parameter :: names = pattern_names("IROWH", "ICOLH", "n", "H", is_upper_triangle=.true.)
    real(wp), allocatable :: linear_term(:), quadratic_term(:)
    integer, allocatable :: indices(:)
    type(pattern) :: new_pattern

    call check_no_objective(model, error)
    if (.not. failed(error)) call check_count("NNZC", nnzc, 0, error)
    if (.not. failed(error)) call check_count("NNZH", nnzh, 0, error)
    if (.not. failed(error)) call copy_indices(nnzc, idxc, model%nvar, "IDXC", indices, error)
    if (.not. failed(error)) call make_pattern(nnzh, irowh, icolh, model%nvar, model%nvar, names, new_pattern, error)
    if (.not. failed(error)) call copy_coefficients(nnzc, c, "C", linear_term, error)
    if (.not. failed(error)) call copy_coefficients(nnzh, h, "H", quadratic_term, error)
    if (failed(error)) return

    call commit(model, merge(quadratic_objective, linear_objective, nnzh > 0), indices)
    call move_alloc(linear_term, model%linear_term)
    call move_pattern(new_pattern, model%quadratic_pattern)
    call move_alloc(quadratic_term, model%quadratic_term)
  end subroutine define_quadratic_objective

  !> E04RGF
  subroutine define_nonlinear_objective(model, nnzfd, idxfd, error)
    type(problem), intent(inout) :: model
    integer, intent(in) :: nnzfd, idxfd(nnzfd)
    type(failure), intent(inout) :: error
    integer, allocatable :: indices(:)

    if (allocated(model%hessians)) then
      call fail(error, ifail_wrong_phase, "A nonlinear objective cannot be added now: Hessians have already been "// &
                "defined."//nl//"Call E04RGF before E04RLF.")
    else
      call check_no_objective(model, error)
    end if
    if (.not. failed(error)) call check_count("NNZFD", nnzfd, 0, error)
    if (.not. failed(error)) call copy_indices(nnzfd, idxfd, model%nvar, "IDXFD", indices, error)
    if (.not. failed(error)) call commit(model, nonlinear_objective, indices)
  end subroutine define_nonlinear_objective

  subroutine check_no_objective(model, error)
    type(problem), intent(in) :: model
    type(failure), intent(inout) :: error

    if (model%objective_kind == no_objective) return
    call fail(error, ifail_already_defined, "This problem's objective function has already been defined.")
  end subroutine check_no_objective

  pure subroutine commit(model, kind, indices)
    type(problem), intent(inout) :: model
    integer, intent(in) :: kind
    integer, allocatable, intent(inout) :: indices(:)

    model%objective_kind = kind
    model%gradient_count = size(indices)
    call move_alloc(indices, model%gradient_indices)
  end subroutine commit

end module e04shim_objective
