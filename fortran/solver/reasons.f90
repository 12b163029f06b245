!> Why a solve failed, in the caller's terms: lines that follow its message. minimize puts its own names in place of
!> "variable 2" and "linear constraint 3".
module e04shim_reasons
  use e04shim_bridge_types, only: acceptable, diverging, infeasible, out_of_iterations, out_of_time, &
                                  restoration_failed, stalled, step_failed, tiny_step
  use e04shim_evaluation, only: evaluator, get_derivatives, get_rows, is_fixed, is_lifted
  use e04shim_iterate, only: iterate
  use e04shim_judgement, only: finding, cannot_tell, curves_down, duality_gap, estimates, feasibility, own_terms, &
                               short_step, stationarity, tolerance
  use e04shim_method_log, only: rounded
  use e04shim_numbers, only: wp
  use e04shim_solve_arguments, only: wants_exact_hessian
  use e04shim_solve_settings, only: solve_settings
  use e04shim_text, only: text, append, append_filled, nl
  use e04shim_verification, only: audit, verify_derivatives_at
  implicit none
  private
  public :: give_reason

  integer, parameter :: most_named = 5  ! a reader takes in no longer list
  real(wp), parameter :: least_miss = 1.0e-6_wp  ! of the largest, for a row not to be said to hold
  real(wp), parameter :: least_share = 1.0e-2_wp  ! of the largest force or value, for another to be named with it

contains

  !> `x` and `point` are the result. `progress` is above 0 if the last run was still improving, and below if it was not.
  recursive subroutine give_reason(message, outcome, found, values, x, point, settings, progress, status)
    type(text), intent(inout) :: message
    integer, intent(in) :: outcome, progress
    type(finding), intent(in) :: found
    type(evaluator), intent(inout) :: values
    real(wp), intent(in) :: x(size(values%x))
    type(iterate), intent(in) :: point
    type(solve_settings), intent(in) :: settings
    integer, intent(out) :: status
    type(audit) :: check
    character(len=len(settings%limit_name)) :: limit

    status = 0
    if (any(outcome == [stalled, tiny_step, restoration_failed, step_failed]) .or. progress < 0 .and. &
        outcome == out_of_iterations .or. outcome == acceptable .and. .not. settings%defines_acceptable) then
      call verify_derivatives_at(values, x, wants_exact_hessian(values%model, settings), check, status)
      if (check%worst%length > 0) call append(message, nl)
      call append(message, check%worst%chars(:check%worst%length))
      if (check%worst%length > 0) return
    end if

    select case (outcome)
    case (infeasible)
      call name_conflict(message, values, x, point, status)
    case (diverging)
      call name_runaways(message, values, x, status)
    case (out_of_iterations, out_of_time)
      limit = settings%limit_name
      if (outcome == out_of_time) limit = "Time Limit"
      if (progress > 0) then
        call append_filled(message, nl//"It was still improving: raise {}, or go on from this point.", limit)
      end if
      if (progress < 0) then
        call append_filled(message, nl//"It had all but stopped improving, so a higher {} may not help.", limit)
      end if
    case (acceptable, stalled, tiny_step, restoration_failed, step_failed)
      call name_shortfall(message, found, values)
    case default
    end select
  end subroutine give_reason

  subroutine name_shortfall(message, found, values)
    type(text), intent(inout) :: message
    type(finding), intent(in) :: found
    type(evaluator), intent(in) :: values
    integer :: worst

    if (.not. found%figure < huge(found%figure)) return
    worst = maxloc(found%ratios(:estimates), 1)
    if (found%ratios(worst) <= 1) worst = maxloc(found%ratios, 1)
    if (found%ratios(feasibility) > 1) worst = feasibility
    if (found%kind == cannot_tell) worst = estimates
    if (found%kind == curves_down) worst = short_step
    call append(message, nl)
    select case (worst)
    case (feasibility, own_terms)
      call append(message, "The worst violation is that of ")
      call name_row(message, values, found%culprits(worst))
    case (stationarity)
      call append(message, "A slope is left in ")
      call name_variable(message, values, found%culprits(worst))
      call append(message, ", as at a kink or in rounding")
    case (duality_gap)
      call append(message, "The duality gap has not closed")
    case (short_step)
      if (found%kind == curves_down) call append(message, "The point is a saddle or a maximum. ")
      call append(message, "A short step still gains")
    case (estimates)
      call append_filled(message, "Derivatives are needed: the estimate for variable {} is too rough", &
                         found%culprits(worst))
    case (tolerance)
      call append(message, "The tolerance may be too tight. The error is small")
    case default
      call append(message, "A limit that you set on a residual is not met")
    end select
    call append_filled(message, ": {} times what passes.", rounded(found%ratios(worst)))
  end subroutine name_shortfall

  !> The multipliers of a least violation, or of a proof, show what holds it there.
  recursive subroutine name_conflict(message, values, x, point, status)
    type(text), intent(inout) :: message
    type(evaluator), intent(inout) :: values
    real(wp), intent(in) :: x(:)
    type(iterate), intent(in) :: point
    integer, intent(out) :: status
    real(wp), allocatable :: forces(:), pushes(:), misses(:)
    integer :: i, j, k, named

    allocate (forces(size(values%rows)), misses(size(values%rows)), pushes(size(x)), stat=status)
    if (status /= 0) return
    if (.not. get_rows(values, x)) return
    misses(:) = values%rows - min(max(values%rows, values%limits%lower), values%limits%upper)
    forces(:) = abs(point%y(:size(forces)))
    pushes(:) = 0
    do k = 1, merge(values%positions%count, 0, get_derivatives(values, x))
      i = values%positions%rows(k)
      j = values%positions%columns(k)
      forces(i) = max(forces(i), abs(point%y(i)*values%jacobian(k)))
      pushes(j) = pushes(j) + point%y(i)*values%jacobian(k)
    end do
    pushes(:) = pushes/max(maxval(forces), tiny(1.0_wp))
    forces(:) = forces/max(maxval(forces), tiny(1.0_wp)) + abs(misses)/max(maxval(abs(misses)), tiny(1.0_wp))
    do j = 1, size(x)
      if (.not. abs(merge(values%box%lower(j), values%box%upper(j), pushes(j) > 0)) < huge(1.0_wp)) pushes(j) = 0
    end do

    call append(message, nl//"These conflict:")
    do named = 1, min(most_named, count(forces > least_share))
      i = maxloc(forces, 1)
      forces(i) = 0
      call append(message, nl//"- ")
      call name_row(message, values, i)
      if (abs(misses(i)) > least_miss*maxval(abs(misses))) then
        call append_filled(message, ", which is {} {} bound;", rounded(abs(misses(i))), &
                           merge("above its upper", "below its lower", misses(i) > 0))
      else
        call append(message, ", which holds;")
      end if
    end do
    do named = 1, min(most_named, count(abs(pushes) > least_share))
      j = maxloc(abs(pushes), 1)
      call append_filled(message, nl//"- the {} of variable {};", &
                         merge("fixed value", merge("lower bound", "upper bound", pushes(j) > 0), &
                               is_fixed(values, j)), j)
      pushes(j) = 0
    end do
    named = count(forces > least_share) + count(abs(pushes) > least_share)
    if (named > 0) call append_filled(message, nl//"- and {} more;", named)
    message%chars(message%length:message%length) = "."
  end subroutine name_conflict

  !> With no rows to drag it along, a variable counts only if the objective falls that way.
  recursive subroutine name_runaways(message, values, x, status)
    type(text), intent(inout) :: message
    type(evaluator), intent(inout) :: values
    real(wp), intent(in) :: x(:)
    integer, intent(out) :: status
    real(wp), allocatable :: sizes(:)
    integer :: j, named

    allocate (sizes(size(x)), stat=status)
    if (status /= 0) return
    sizes(:) = abs(x)/values%units
    if (size(values%rows) == 0 .and. values%model%quadratic_pattern%count == 0) then
      if (get_derivatives(values, x)) where (values%gradient*x >= 0) sizes = 0
    end if
    sizes(:) = sizes/max(maxval(sizes), tiny(1.0_wp))
    call append(message, nl//"These run away, and may lack a bound:")
    do named = 1, min(most_named, count(sizes > least_share))
      j = maxloc(sizes, 1)
      sizes(j) = 0
      call append_filled(message, nl//"- variable {}, which has reached {};", j, rounded(x(j)))
    end do
    if (any(sizes > least_share)) call append_filled(message, nl//"- and {} more;", count(sizes > least_share))
    message%chars(message%length:message%length) = "."
  end subroutine name_runaways

  subroutine name_row(message, values, row)
    type(text), intent(inout) :: message
    type(evaluator), intent(in) :: values
    integer, intent(in) :: row

    associate (linear => row - values%ncnln, count => values%model%linear_bounds%count)
      if (associated(values%origin)) then
        if (is_lifted(values, row)) then
          call append_filled(message, "the equation for residual {}", row - values%origin%ncnln)
          return
        else if (linear > values%origin%model%linear_bounds%count .and. linear <= count) then
          call append(message, "a constraint that stands for a kink")
          return
        end if
      end if
      if (linear <= 0) call append_filled(message, "nonlinear constraint {}", row)
      if (linear > 0 .and. linear <= count) call append_filled(message, "linear constraint {}", linear)
      if (linear > count) call append_filled(message, "quadratic constraint {}", linear - count)
    end associate
  end subroutine name_row

  subroutine name_variable(message, values, j)
    type(text), intent(inout) :: message
    type(evaluator), intent(in) :: values
    integer, intent(in) :: j
    logical :: is_added

    is_added = associated(values%origin)
    if (is_added) is_added = j > size(values%origin%x)
    if (is_added) call append(message, "a variable that stands for a residual or a kink")
    if (.not. is_added) call append_filled(message, "variable {}", j)
  end subroutine name_variable

end module e04shim_reasons
