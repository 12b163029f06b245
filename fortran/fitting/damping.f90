!> Marquardt's damping, for a fit whose steps are Ipopt's.
!>
!> Where J'J is nearly singular its step is far too long, and a line search can only crawl along it. Damping turns the
!> step towards the slope. It changes no solution, and fades once whole steps are taken.
module e04shim_fit_damping
  use e04shim_fit_curvature, only: bend_along
  use e04shim_fit_state, only: fit_state
  use e04shim_numbers, only: wp, same_bits
  implicit none
  private
  public :: prepare_damping, add_damping

  integer, parameter :: least_halvings = 3  ! fewer cost less than a damped step loses
  real(wp), parameter :: fading = 10  ! at each whole step, as Marquardt has it
  real(wp), parameter :: most_damping = 1  ! the step is then about the slope's, and more would only take long to fade

contains

  subroutine prepare_damping(fit, status)
    type(fit_state), intent(inout) :: fit
    integer, intent(out) :: status

    allocate (fit%damping%metric(fit%shape%columns), fit%damping%last_x(fit%shape%columns), stat=status)
    if (status /= 0) return
    fit%damping%metric(:) = 0
    fit%damping%last_x(:) = 0
  end subroutine prepare_damping

  !> To the Hessian at `x`, whose curvature the fit holds.
  subroutine add_damping(fit, x, matrix)
    type(fit_state), intent(inout) :: fit
    real(wp), intent(in) :: x(fit%shape%columns)
    real(wp), intent(inout) :: matrix(fit%shape%square%count)
    integer :: j

    associate (self => fit%damping, last => fit%shape%last)
      if (.not. same_bits(x, self%last_x)) call follow_search(fit, x)
      self%last_x(:) = x
      self%metric(:) = max(self%metric, fit%curvature%sizes)
      do j = 1, size(x)
        matrix(last(j)) = matrix(last(j)) + self%factor*self%metric(j)**2
      end do
    end associate
  end subroutine add_damping

  !> After a step that was cut, the damping becomes what would have made the whole step as short.
  subroutine follow_search(fit, x)
    type(fit_state), intent(inout) :: fit
    real(wp), intent(in) :: x(:)
    real(wp) :: length, bend

    associate (self => fit%damping, halvings => fit%residuals%halvings, step => fit%curvature%step)
      step = x - self%last_x
      length = sum((self%metric*step)**2)
      if (halvings == 0) then
        self%factor = self%factor/fading
      else if (halvings >= least_halvings .and. length > 0) then
        bend = abs(bend_along(fit, step))/length
        self%factor = min(most_damping, scale(bend + self%factor, min(halvings, digits(bend))) - bend)
      end if
      halvings = 0
    end associate
  end subroutine follow_search

end module e04shim_fit_damping
