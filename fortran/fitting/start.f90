!> The point from which a fit's restatement is solved.
module e04shim_fit_start
  use e04shim_evaluation, only: evaluator, get_derivatives, get_rows, is_fixed
  use e04shim_fit_state, only: fit_state
  use e04shim_losses, only: has_kink
  use e04shim_numbers, only: wp
  implicit none
  private
  public :: restate_start

contains

  !> From the fit's `x`. The added variables start where their rows hold.
  recursive subroutine restate_start(fit, start)
    type(fit_state), intent(inout) :: fit
    real(wp), intent(out) :: start(:)
    real(wp) :: least

    start(:size(fit%x)) = fit%x
    start(size(fit%x) + 1:) = 0
    least = 0
    associate (added => fit%added, lifted => start(fit%added%residuals + 1:fit%added%negative_parts))
      if (added%lifts_residuals) then
        if (get_rows(fit%residuals, fit%x)) then
          lifted = fit%weights*fit%residuals%rows
          if (has_kink(fit%settings%loss)) least = least_margin(fit%residuals, fit%x)
        end if
      end if
      if (added%peak > added%negative_parts) call split(start(added%residuals + 1:added%peak), least)
      if (added%lasso > added%peak) start(added%lasso) = 2*max(maxval(abs(lifted)), least)
      if (added%total > added%lasso) then
        start(added%lasso + 1:added%lasso + size(fit%x)) = fit%x
        call split(start(added%lasso + 1:), 0.0_wp)
      end if
    end associate
  end subroutine restate_start

  !> The residuals of data that are nearly exact are too small to serve as units beside those of the variables. This is
  !> their mean change in a short move.
  recursive real(wp) function least_margin(residuals, x) result(margin)
    type(evaluator), intent(inout) :: residuals
    real(wp), intent(in) :: x(:)
    real(wp), parameter :: short = 1.0e-5_wp  ! of a variable, or of 1, as a large one may be mostly an offset
    integer :: j, k

    margin = 0
    if (.not. get_derivatives(residuals, x)) return
    do k = 1, residuals%positions%count
      j = residuals%positions%columns(k)
      if (.not. is_fixed(residuals, j)) margin = margin + abs(residuals%jacobian(k))*short*min(1.0_wp, abs(x(j)))
    end do
    margin = margin/size(residuals%rows)
  end function least_margin

  !> The values in the first half become positive parts, and negative ones in the second. Both get the mean size more,
  !> which puts them well inside their bounds and shows the scaling their units.
  pure subroutine split(parts, least)
    real(wp), intent(inout) :: parts(:)
    real(wp), intent(in) :: least
    real(wp) :: margin
    integer :: half, i

    half = size(parts)/2
    margin = max(sum(abs(parts(:half)))/half, least)
    do i = 1, half
      parts(half + i) = margin + max(0.0_wp, -parts(i))
      parts(i) = margin + max(0.0_wp, parts(i))
    end do
  end subroutine split

end module e04shim_fit_start
