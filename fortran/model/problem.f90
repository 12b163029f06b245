!> Everything that a handle stands for.
module e04shim_problem
  use e04shim_bounds, only: bounds
  use e04shim_failure, only: failure, fail, ifail_bad_count, ifail_mismatch
  use e04shim_numbers, only: wp, long
  use e04shim_option_table, only: infinite_bound_size
  use e04shim_option_values, only: option_values, real_option
  use e04shim_pattern, only: pattern
  use e04shim_text, only: nl
  implicit none
  private
  public :: has_hessian, calls_objective, row_count, multiplier_count, bigbnd_of, is_consistent
  public :: check_nvar, check_count

  integer, parameter, public :: no_objective = 0, linear_objective = 1, quadratic_objective = 2, nonlinear_objective = 3

  !> The values of IDF that are not the number of a constraint.
  integer, parameter, public :: of_lagrangian = -1, of_objective = 0

  type, public :: problem
    integer :: nvar = 0
    logical :: is_frozen = .false.  ! a solver has been called
    type(option_values) :: options

    integer :: objective_kind = no_objective
    integer :: gradient_count = 0
    integer, allocatable :: gradient_indices(:)  ! of the linear term, or of the nonlinear gradient
    real(wp), allocatable :: linear_term(:)
    type(pattern) :: quadratic_pattern
    real(wp), allocatable :: quadratic_term(:)

    type(bounds) :: variable_bounds

    type(bounds) :: linear_bounds
    type(pattern) :: linear_pattern
    real(wp), allocatable :: linear_coefficients(:)

    type(bounds) :: nonlinear_bounds
    type(pattern) :: jacobian_pattern

    type(pattern), allocatable :: hessians(:)  ! indexed by IDF; unallocated until one is defined
  end type problem

contains

  pure logical function has_hessian(model, idf)
    type(problem), intent(in) :: model
    integer, intent(in) :: idf

    has_hessian = .false.
    if (.not. allocated(model%hessians)) return
    if (idf >= lbound(model%hessians, 1) .and. idf <= ubound(model%hessians, 1)) then
      has_hessian = model%hessians(idf)%count > 0
    end if
  end function has_hessian

  !> A nonlinear objective with an empty gradient is zero, and needs no callback.
  pure logical function calls_objective(model)
    type(problem), intent(in) :: model

    calls_objective = model%objective_kind == nonlinear_objective .and. model%gradient_count > 0
  end function calls_objective

  pure integer(long) function row_count(model)
    type(problem), intent(in) :: model

    row_count = int(model%nonlinear_bounds%count, long) + model%linear_bounds%count
  end function row_count

  pure integer(long) function multiplier_count(model)
    type(problem), intent(in) :: model

    multiplier_count = 2*(row_count(model) + model%variable_bounds%count)
  end function multiplier_count

  real(wp) function bigbnd_of(model)
    type(problem), intent(in) :: model

    bigbnd_of = real_option(model%options, infinite_bound_size)
  end function bigbnd_of

  !> What every routine keeps true. It fails only after a fault of ours, or a stray write by the program.
  pure logical function is_consistent(model)
    type(problem), intent(in) :: model

    is_consistent = model%nvar > 0 &
                    .and. (model%variable_bounds%count == 0 .or. model%variable_bounds%count == model%nvar) &
                    .and. (model%linear_bounds%count > 0 .eqv. allocated(model%linear_pattern%rows)) &
                    .and. (model%nonlinear_bounds%count > 0 .eqv. allocated(model%jacobian_pattern%rows))
  end function is_consistent

  subroutine check_nvar(model, nvar, error)
    type(problem), intent(in) :: model
    integer, intent(in) :: nvar
    type(failure), intent(inout) :: error

    if (nvar == model%nvar) return
    call fail(error, ifail_mismatch, "On entry, NVAR = {} and n = {}."//nl// &
              "Constraint: NVAR = n, the number of variables given to E04RAF.", nvar, model%nvar)
  end subroutine check_nvar

  !> `least` is 0 or 1.
  subroutine check_count(name, count, least, error)
    character(len=*), intent(in) :: name
    integer, intent(in) :: count, least
    type(failure), intent(inout) :: error

    if (count >= least) return
    call fail(error, ifail_bad_count, "On entry, {} = {}."//nl//"Constraint: {} {} 0.", name, count, name, &
              merge("> ", ">=", least == 1))
  end subroutine check_count

end module e04shim_problem
