!> The restated fit's OBJFUN, OBJGRD, CONFUN, CONGRD, HESS and MON. The fit travels in the place of CPUSER.
module e04shim_fit_functions
  use, intrinsic :: iso_c_binding, only: c_f_pointer, c_loc, c_ptr
  use e04shim_evaluation, only: get_rows
  use e04shim_failure, only: fail, failed, ifail_invalid_number, ifail_missing_callback, ifail_user_stop
  use e04shim_fit_curvature, only: form_hessian, get_curvature
  use e04shim_fit_damping, only: add_damping
  use e04shim_fit_results, only: describe_fit, show_point
  use e04shim_fit_state, only: fit_state, find_gradient, get_forces
  use e04shim_layout, only: uses_confun
  use e04shim_losses, only: bend_at, has_kink, loss_at, penalty_bend, penalty_secant, slope_at, smooth_penalty, &
                            total_loss
  use e04shim_numbers, only: wp, first_nonfinite, not_a_number
  use e04shim_user_calls, only: user_routines, announce, call_confun, call_congrd, halt_on_last_fault, has_timed_out, &
                                inform_for_differences, inform_of_abort, inform_of_announcement, is_halted, &
                                leave_unset, monitor_info_length
  implicit none
  private
  public :: serve_restatement

contains

  subroutine serve_restatement(fit, user)
    type(fit_state), target, intent(in) :: fit
    type(user_routines), intent(inout) :: user

    user%objfun => objective
    user%objgrd => gradient
    user%confun => rows
    user%congrd => jacobian
    user%hess => hessian
    user%mon => monitor
    user%cpuser = c_loc(fit)
  end subroutine serve_restatement

  recursive subroutine objective(nvar, x, fx, inform, iuser, ruser, cpuser)
    integer, intent(in) :: nvar
    real(wp), intent(in) :: x(nvar)
    real(wp), intent(inout) :: fx
    integer, intent(inout) :: inform
    type(c_ptr), value :: iuser, ruser
    type(c_ptr), intent(in) :: cpuser
    type(fit_state), pointer :: fit
    real(wp) :: total(1)
    integer :: j

    call c_f_pointer(cpuser, fit)
    associate (n => fit%shape%columns, loss => fit%settings%loss)
      total = smooth_penalty(fit%settings%penalty, x(:n)) + sum(fit%costs*x)
      if (fit%added%lifts_residuals) then
        do j = n + 1, merge(n, fit%added%negative_parts, has_kink(loss))
          total = total + loss_at(loss, x(j))
        end do
        call check_overflow(fit, "the loss", total)
      else if (get_rows(fit%residuals, x(:n))) then
        total = total + total_loss(loss, fit%weights, fit%residuals%rows)
        call check_overflow(fit, "the loss", total)
      else
        call pass_on_fault(fit, fit%residuals%user, total, inform)
      end if
    end associate
    fx = total(1)
  end subroutine objective

  recursive subroutine gradient(nvar, x, count, values, inform, iuser, ruser, cpuser)
    integer, intent(in) :: nvar, count
    real(wp), intent(in) :: x(nvar)
    real(wp), intent(inout) :: values(count)
    integer, intent(inout) :: inform
    type(c_ptr), value :: iuser, ruser
    type(c_ptr), intent(in) :: cpuser
    type(fit_state), pointer :: fit
    real(wp) :: secant
    integer :: j

    call c_f_pointer(cpuser, fit)
    values = fit%costs
    associate (n => fit%shape%columns, loss => fit%settings%loss)
      if (fit%added%lifts_residuals) then
        secant = penalty_secant(fit%settings%penalty, x(:n))
        values(:n) = secant*x(:n)
        do j = n + 1, merge(n, fit%added%negative_parts, has_kink(loss))
          values(j) = slope_at(loss, x(j))
        end do
      else if (get_forces(fit, x(:n))) then
        call find_gradient(fit, x, values)
      else
        call pass_on_fault(fit, fit%residuals%user, values, inform)
        return
      end if
    end associate
    call check_overflow(fit, "the loss's gradient", values)
  end subroutine gradient

  !> Of the objective alone.
  recursive subroutine hessian(nvar, x, ncnln, idf, sigma, lambda, nnzh, hx, inform, iuser, ruser, cpuser)
    integer, intent(in) :: nvar, ncnln, idf, nnzh
    real(wp), intent(in) :: x(nvar), sigma, lambda(ncnln)
    real(wp), intent(inout) :: hx(nnzh)
    integer, intent(inout) :: inform
    type(c_ptr), value :: iuser, ruser
    type(c_ptr), intent(in) :: cpuser
    type(fit_state), pointer :: fit
    integer :: j

    call c_f_pointer(cpuser, fit)
    hx = 0
    if (.not. abs(sigma) > 0) return
    if (fit%added%lifts_residuals) then
      hx = penalty_bend(fit%settings%penalty, x(:fit%shape%columns))
      do j = fit%shape%columns + 1, nnzh
        hx(j) = bend_at(fit%settings%loss, x(j))
      end do
    else if (get_curvature(fit, x)) then
      call form_hessian(fit, hx)
      call add_damping(fit, x, hx)
    else
      call pass_on_fault(fit, fit%residuals%user, hx, inform)
    end if
    hx = sigma*hx
  end subroutine hessian

  recursive subroutine rows(nvar, x, count, values, inform, iuser, ruser, cpuser)
    integer, intent(in) :: nvar, count
    real(wp), intent(in) :: x(nvar)
    real(wp), intent(inout) :: values(count)
    integer, intent(inout) :: inform
    type(c_ptr), value :: iuser, ruser
    type(c_ptr), intent(in) :: cpuser
    type(fit_state), pointer :: fit
    logical :: is_for_differences, usable

    call c_f_pointer(cpuser, fit)
    if (inform == inform_of_announcement) then
      call pass_on_announcement(fit, .false., x, inform)
      return
    end if
    is_for_differences = inform == inform_for_differences
    inform = 0
    values = 0
    associate (n => fit%shape%columns, above => fit%origin%ncnln, added => fit%added)
      usable = .true.
      if (uses_confun(fit%origin%model)) usable = call_confun(fit%origin%user, n, x, above, values, is_for_differences)
      if (.not. usable) call pass_on_fault(fit, fit%origin%user, values, inform)
      if (.not. (usable .and. added%lifts_residuals) .or. is_for_differences .and. .not. fit%lacks_lsqgrd) return

      if (is_for_differences) then
        usable = call_confun(fit%residuals%user, n, x, count - above, values(above + 1:), .true.)
      else
        usable = get_rows(fit%residuals, x(:n))
        values(above + 1:) = fit%residuals%rows
      end if
      values(above + 1:) = fit%weights*values(above + 1:) - x(n + 1:added%negative_parts)
      if (added%peak > added%negative_parts) then
        values(above + 1:) = values(above + 1:) + x(added%negative_parts + 1:added%peak)
      end if
      if (usable) call check_overflow(fit, "a residual", values)
      if (.not. usable) call pass_on_fault(fit, fit%residuals%user, values, inform)
    end associate
  end subroutine rows

  !> What the user does not give is left for the solve to estimate, which then knows the estimates' errors.
  recursive subroutine jacobian(nvar, x, count, values, inform, iuser, ruser, cpuser)
    integer, intent(in) :: nvar, count
    real(wp), intent(in) :: x(nvar)
    real(wp), intent(inout) :: values(count)
    integer, intent(inout) :: inform
    type(c_ptr), value :: iuser, ruser
    type(c_ptr), intent(in) :: cpuser
    type(fit_state), pointer :: fit
    integer :: first, last, k

    call c_f_pointer(cpuser, fit)
    if (inform == inform_of_announcement) then
      call pass_on_announcement(fit, .true., x, inform)
      return
    end if
    first = fit%origin%nnzgd
    if (uses_confun(fit%origin%model)) then
      fit%is_unset(:) = .false.
      if (call_congrd(fit%origin%user, fit%shape%columns, x, first, values, fit%is_unset)) then
        do k = 1, size(fit%is_unset)
          if (fit%is_unset(k)) call leave_unset(values(k))
        end do
      else if (is_left_to_estimates(fit, fit%origin%user)) then
        call leave_unset(values(:first))
      else
        call pass_on_fault(fit, fit%origin%user, values, inform)
        return
      end if
    end if
    if (.not. fit%added%lifts_residuals) return

    last = first + fit%shape%entries%count
    values(last + 1:last + fit%shape%rows) = -1
    values(last + fit%shape%rows + 1:) = 1
    if (call_congrd(fit%residuals%user, fit%shape%columns, x, last - first, fit%residuals%jacobian)) then
      do k = 1, last - first
        values(first + k) = fit%weights(fit%shape%entries%rows(k))*fit%residuals%jacobian(k)
      end do
    else if (is_left_to_estimates(fit, fit%residuals%user)) then
      fit%lacks_lsqgrd = .true.
      call leave_unset(values(first + 1:last))
    else
      call pass_on_fault(fit, fit%residuals%user, values, inform)
    end if
    fit%residuals%has_jacobian = .false.
  end subroutine jacobian

  recursive subroutine monitor(nvar, x, nnzu, u, inform, measures, counts, iuser, ruser, cpuser)
    integer, intent(in) :: nvar, nnzu
    real(wp), intent(in) :: x(nvar), u(nnzu), measures(monitor_info_length), counts(monitor_info_length)
    integer, intent(inout) :: inform
    type(c_ptr), value :: iuser, ruser
    type(c_ptr), intent(in) :: cpuser
    type(fit_state), pointer :: fit
    real(wp) :: rinfo(monitor_info_length), stats(monitor_info_length)

    call c_f_pointer(cpuser, fit)
    call describe_fit(fit, x, measures, counts, rinfo, stats)
    call show_point(fit, u)
    associate (user => fit%user)
      if (is_halted(fit%residuals%user) .and. .not. has_timed_out(fit%residuals%user)) then
        fit%halt = fit%residuals%user%halt
      else
        call user%monit(size(fit%x), fit%x, inform, rinfo, stats, user%iuser, user%ruser, user%cpuser)
        if (inform < 0) call fail(fit%halt, ifail_user_stop, "MONIT asked the solver to stop.")
      end if
    end associate
    if (failed(fit%halt)) inform = inform_of_abort
  end subroutine monitor

  !> After a call of a derivative's routine that gave no values.
  pure logical function is_left_to_estimates(fit, user)
    type(fit_state), intent(in) :: fit
    type(user_routines), intent(in) :: user

    is_left_to_estimates = fit%settings%solve%may_estimate .and. user%last_fault%code == ifail_missing_callback &
                           .and. .not. is_halted(user)
  end function is_left_to_estimates

  recursive subroutine pass_on_announcement(fit, is_derivative, x, inform)
    type(fit_state), intent(inout) :: fit
    logical, intent(in) :: is_derivative
    real(wp), intent(in) :: x(fit%shape%columns)
    integer, intent(inout) :: inform

    if (uses_confun(fit%origin%model)) call announce(fit%origin%user, .false., is_derivative, size(x), x)
    if (fit%added%lifts_residuals) call announce(fit%residuals%user, .false., is_derivative, size(x), x)
    if (is_halted(fit%origin%user) .or. is_halted(fit%residuals%user)) inform = inform_of_abort
  end subroutine pass_on_announcement

  !> The solve gets the same kind of fault, and the fit keeps the message, which names the user's own routine.
  subroutine pass_on_fault(fit, user, values, inform)
    type(fit_state), intent(inout) :: fit
    type(user_routines), intent(inout) :: user
    real(wp), intent(out) :: values(:)
    integer, intent(out) :: inform

    if (user%last_fault%code == ifail_missing_callback .and. .not. fit%settings%solve%may_estimate) then
      call halt_on_last_fault(user)
    end if
    fit%fault = user%last_fault
    values = not_a_number
    inform = merge(0, -1, user%fault_is_a_number)
    if (has_timed_out(user)) inform = -1  ! the solve has the same deadline
    if (has_timed_out(user) .or. .not. is_halted(user)) return
    fit%halt = user%halt
    inform = inform_of_abort
  end subroutine pass_on_fault

  subroutine check_overflow(fit, what, values)
    type(fit_state), intent(inout) :: fit
    character(len=*), intent(in) :: what
    real(wp), intent(in) :: values(:)

    if (first_nonfinite(values) > 0) call fail(fit%fault, ifail_invalid_number, "Overflow in {}.", what)
  end subroutine check_overflow

end module e04shim_fit_functions
