!> Everything that one fit owns, and its objective in the caller's terms.
module e04shim_fit_state
  use e04shim_evaluation, only: evaluator, get_derivatives, get_rows
  use e04shim_failure, only: failure
  use e04shim_fit_calls, only: fit_routines
  use e04shim_fit_jacobian, only: jacobian_shape, multiply_transposed
  use e04shim_fit_settings, only: fit_settings
  use e04shim_log, only: solver_log
  use e04shim_losses, only: find_forces, penalty_secant
  use e04shim_numbers, only: wp
  use e04shim_problem, only: problem
  implicit none
  private
  public :: get_forces, find_gradient

  !> The restatement's variables are the caller's and then these blocks. Each number is the place before a block.
  type, public :: added_variables
    logical :: lifts_residuals = .false.  ! each has a variable, or two at a kink, and an equation
    integer :: residuals = 0, negative_parts = 0, peak = 0
    integer :: lasso = 0  ! each variable's positive part, and then each one's negative part
    integer :: total = 0
  end type added_variables

  !> The Hessian of a loss of the residuals, at the point that their evaluator has held.
  type, public :: fit_curvature
    real(wp), allocatable :: bends(:)  ! in each residual
    real(wp) :: ridge = 0  ! in each variable
    real(wp), allocatable :: sizes(:)  ! the square roots of the diagonal, without the correction
    real(wp), allocatable :: correction(:)  ! the residuals' own Hessians, weighted by their forces
    logical :: is_corrected = .false., has_last = .false.
    integer :: slow_steps = 0
    real(wp), allocatable :: last_x(:), last_residuals(:)
    real(wp) :: last_loss = 0, reach = 1  ! the second is how much of the residuals the last step changed
    real(wp), allocatable :: changes(:), step(:), product(:)  ! workspace
  end type fit_curvature

  type, public :: fit_damping
    real(wp) :: factor = 0  ! of the metric's squares
    real(wp), allocatable :: metric(:)  ! the largest sizes so far, as a slope that fades must not let its variable go
    real(wp), allocatable :: last_x(:)
  end type fit_damping

  type, public :: fit_state
    type(fit_settings) :: settings  ! of the stage that is being solved
    type(fit_settings) :: goal  ! the caller's
    type(fit_routines) :: user
    type(solver_log) :: log
    type(problem) :: of_residuals  ! whose nonlinear constraints they are
    type(problem) :: restated
    type(evaluator) :: origin, residuals  ! of the caller's problem, and of `of_residuals`
    type(jacobian_shape) :: shape
    type(added_variables) :: added
    type(fit_curvature) :: curvature
    type(fit_damping) :: damping
    real(wp), allocatable :: weights(:)  ! 0 for a disabled residual
    real(wp), allocatable :: forces(:)  ! the loss's slope in each residual
    real(wp), allocatable :: costs(:)  ! of the restatement's variables: the linear part of its objective
    logical :: lacks_lsqgrd = .false.
    logical, allocatable :: is_unset(:)  ! in GDX
    type(failure) :: fault, halt  ! in the caller's names: the last unusable value, and what ended the fit
    real(wp), allocatable :: x(:), u(:)  ! workspace, in the caller's form
  end type fit_state

contains

  !> The residuals, their Jacobian, and the forces of a loss with no kink.
  recursive logical function get_forces(fit, x) result(usable)
    type(fit_state), intent(inout) :: fit
    real(wp), intent(in) :: x(:)

    usable = get_derivatives(fit%residuals, x)
    if (usable) usable = get_rows(fit%residuals, x)
    if (usable) call find_forces(fit%settings%loss, fit%weights, fit%residuals%rows, fit%forces)
  end function get_forces

  !> Of all but the lasso, from the forces and the Jacobian as they stand.
  pure subroutine find_gradient(fit, x, gradient)
    type(fit_state), intent(in) :: fit
    real(wp), intent(in) :: x(fit%shape%columns)
    real(wp), intent(out) :: gradient(fit%shape%columns)
    real(wp) :: secant

    call multiply_transposed(fit%shape, fit%residuals%jacobian, fit%forces, gradient)
    secant = penalty_secant(fit%settings%penalty, x)
    gradient = gradient + secant*x
  end subroutine find_gradient

end module e04shim_fit_state
