!> Evaluates the caller's problem, in the order of e04shim_layout.
!>
!> The values at the latest point are kept, so nothing is asked of the user twice. Each function returns whether its
!> values can be used. An unusable objective or constraint lets the solver step back; an unusable derivative halts it.
module e04shim_evaluation
  use e04shim_bounds, only: bounds
  use e04shim_differences, only: difference_scheme, plan_differences, take_differences, usual_step
  use e04shim_failure, only: check_allocation, fail, ifail_invalid_number, ifail_missing_callback
  use e04shim_layout, only: hess_count, list_bounds, list_jacobian, objective_sense, uses_confun, uses_hessian
  use e04shim_numbers, only: wp, first_nonfinite, same_bits
  use e04shim_pattern, only: pattern
  use e04shim_problem, only: problem, calls_objective, nonlinear_objective, of_lagrangian, of_objective, row_count
  use e04shim_quadratic_terms, only: add_quadratic_gradient, quadratic_value
  use e04shim_sampling, only: the_constraints, the_objective
  use e04shim_user_calls, only: user_routines, call_confun, call_congrd, call_hess, call_objfun, call_objgrd, &
                                halt_on_last_fault, has_timed_out, is_halted
  implicit none
  private
  public :: prepare_evaluator, get_objective, get_gradient, get_rows, get_jacobian, hessian_at
  public :: get_derivatives, add_row_forces, is_fixed, clip_to_bounds, hold_point, forget_derivatives
  public :: insist_on_accuracy, is_lifted, lend_steps, lifted_count

  real(wp), parameter :: long_move = 1.0e-4_wp  ! relative; it changes the slopes by far more than a rough one's error

  !> A point with its values, for the evaluator to come back to.
  type :: held_point
    real(wp), allocatable :: x(:), gradient(:), fdx(:), rows(:), jacobian(:)
    real(wp) :: objective = 0
    logical :: has(4) = .false.
  end type held_point

  type, public :: evaluator
    type(problem), pointer :: model => null()
    type(user_routines) :: user
    integer :: sense = 1
    integer :: ncnln = 0, nnzgd = 0  ! the leading rows and entries, which come from callbacks
    type(bounds) :: box, limits  ! of every variable, and of every row
    type(pattern), pointer :: positions => null()  ! the Jacobian's: one of the model's patterns, or `stacked`
    type(pattern) :: stacked
    real(wp), allocatable :: units(:)  ! below this size, a variable's steps no longer shrink with it
    logical :: may_estimate = .false.
    real(wp) :: noise = 0  ! in the Lagrangian, as its estimated slopes last showed it
    logical :: allows_rough = .false.  ! estimates, after a long move
    logical :: tolerates_faults = .false.  ! at a point that the solver can do without
    type(difference_scheme) :: schemes(the_objective:the_constraints)
    real(wp), allocatable :: x(:), gradient(:), rows(:), jacobian(:)
    real(wp) :: objective = 0  ! like the gradient, of what is minimised
    real(wp), allocatable :: fdx(:), hx(:)  ! as the callbacks left them
    real(wp), allocatable :: row_gradient(:)  ! workspace for quadratic rows, zero between uses
    real(wp) :: fx(1) = 0
    logical :: has_objective = .false., has_gradient = .false., has_rows = .false., has_jacobian = .false.
    type(held_point) :: held
    ! Only in a fit
    type(evaluator), pointer :: origin => null()  ! of the caller's problem, which this one restates
    type(evaluator), pointer :: residuals => null()  ! its rows make up the objective, whose scheme stands for theirs
    real(wp), pointer :: forces(:) => null()  ! the objective's slope in each of them
    integer :: halvings = 0  ! of the step to Ipopt's iterate; the residuals' evaluator is told
  end type evaluator

contains

  subroutine prepare_evaluator(self, model, may_estimate, status)
    type(evaluator), target, intent(inout) :: self
    type(problem), pointer, intent(in) :: model
    logical, intent(in) :: may_estimate
    integer, intent(out) :: status
    integer :: n, m, k

    n = model%nvar
    m = int(row_count(model))
    self%model => model
    self%user%model => model
    self%sense = objective_sense(model)
    self%ncnln = model%nonlinear_bounds%count
    self%nnzgd = model%jacobian_pattern%count
    self%may_estimate = may_estimate
    call list_bounds(model, self%box, self%limits, status)
    if (status == 0) call list_jacobian(model, self%stacked, self%positions, status)
    if (status /= 0) return
    allocate (self%x(n), self%units(n), self%gradient(n), self%rows(m), self%jacobian(self%positions%count), &
              self%fdx(model%gradient_count), self%hx(hess_count(model)), &
              self%row_gradient(merge(n, 0, model%quadratic_count > 0)), stat=status)
    if (status /= 0) return
    ! A routine that leaves its zeros unset then still gives the right answer.
    self%x(:) = 0
    self%units(:) = 1
    self%fdx(:) = 0
    self%rows(:) = 0
    self%jacobian(:) = 0
    self%hx(:) = 0
    self%row_gradient(:) = 0
    do k = 1, model%linear_pattern%count
      self%jacobian(self%nnzgd + k) = model%linear_coefficients(k)
    end do
    self%schemes(the_constraints)%subject%kind = the_constraints
    self%schemes(the_constraints)%subject%skips_exact_rows = allocated(model%difference_steps)
    allocate (self%schemes(the_objective)%is_estimated(merge(size(self%fdx), 0, may_estimate)), &
              self%schemes(the_constraints)%is_estimated(merge(self%nnzgd, 0, may_estimate)), stat=status)
    do k = the_objective, the_constraints
      if (status == 0) allocate (self%schemes(k)%steps(merge(n, 0, may_estimate)), stat=status)
      if (status /= 0) return
      self%schemes(k)%is_estimated(:) = .false.
      self%schemes(k)%steps(:) = usual_step
    end do
  end subroutine prepare_evaluator

  pure logical function is_fixed(self, j)
    type(evaluator), intent(in) :: self
    integer, intent(in) :: j

    is_fixed = self%box%lower(j) >= self%box%upper(j)
  end function is_fixed

  !> The equations that tie a fit's residuals to variables of their own. They follow the caller's nonlinear rows.
  pure integer function lifted_count(self)
    type(evaluator), intent(in) :: self

    lifted_count = 0
    if (associated(self%origin)) lifted_count = self%ncnln - self%origin%ncnln
  end function lifted_count

  pure logical function is_lifted(self, row)
    type(evaluator), intent(in) :: self
    integer, intent(in) :: row

    is_lifted = row > self%ncnln - lifted_count(self) .and. row <= self%ncnln
  end function is_lifted

  !> The optimiser works within slightly relaxed bounds.
  pure subroutine clip_to_bounds(self, x, clipped)
    type(evaluator), intent(in) :: self
    real(wp), intent(in) :: x(:)
    real(wp), intent(out) :: clipped(:)

    clipped = min(max(x, self%box%lower), self%box%upper)
  end subroutine clip_to_bounds

  !> Before probes around the latest point, so that coming back to it costs no call.
  pure subroutine hold_point(self, status)
    type(evaluator), intent(inout) :: self
    integer, intent(out) :: status

    status = 0
    associate (held => self%held)
      if (.not. allocated(held%jacobian)) allocate (held%x(size(self%x)), held%gradient(size(self%x)), &
        held%fdx(size(self%fdx)), held%rows(size(self%rows)), held%jacobian(size(self%jacobian)), stat=status)
      if (status /= 0) return
      held%x(:) = self%x
      held%gradient(:) = self%gradient
      held%fdx(:) = self%fdx
      held%rows(:) = self%rows
      held%jacobian(:) = self%jacobian
      held%objective = self%objective
      held%has(1) = self%has_objective
      held%has(2) = self%has_gradient
      held%has(3) = self%has_rows
      held%has(4) = self%has_jacobian
    end associate
  end subroutine hold_point

  !> Those that were estimated.
  pure recursive subroutine forget_derivatives(self)
    type(evaluator), intent(inout) :: self

    if (associated(self%residuals) .and. self%schemes(the_objective)%is_used) call forget_derivatives(self%residuals)
    if (self%schemes(the_objective)%is_used) self%has_gradient = .false.
    if (self%schemes(the_constraints)%is_used) self%has_jacobian = .false.
    self%held%has = .false.
  end subroutine forget_derivatives

  !> The residuals' slopes are estimated as the objective's would be, and in no more time.
  pure subroutine lend_steps(self)
    type(evaluator), intent(inout) :: self

    associate (ours => self%schemes(the_objective), theirs => self%residuals%schemes(the_constraints))
      theirs%steps(:) = ours%steps(:size(theirs%steps))
      theirs%is_tuned = ours%is_tuned
    end associate
    self%residuals%units(:) = self%units(:size(self%residuals%units))
    self%residuals%allows_rough = self%allows_rough
    self%residuals%user%deadline = self%user%deadline
    self%residuals%user%spare_calls = self%user%spare_calls
  end subroutine lend_steps

  pure subroutine insist_on_accuracy(self)
    type(evaluator), intent(inout) :: self

    if (any(self%schemes%is_rough)) call forget_derivatives(self)
    self%schemes%is_rough = .false.
    self%allows_rough = .false.
  end subroutine insist_on_accuracy

  recursive logical function get_objective(self, x) result(usable)
    type(evaluator), intent(inout) :: self
    real(wp), intent(in) :: x(:)
    real(wp) :: total(1)

    usable = move_to(self, x)
    if (self%has_objective .or. self%sense == 0 .or. .not. usable) return
    total = 0
    if (calls_objective(self%model)) then
      usable = call_objfun(self%user, size(self%x), self%x, self%fx)
      total = self%fx
    else if (self%model%objective_kind /= nonlinear_objective) then
      total = quadratic_value(self%model%gradient_count, self%model%gradient_indices, self%model%linear_term, &
                              self%model%quadratic_pattern, self%model%quadratic_term, x)
      usable = check_overflow(self, "the objective", total)
    end if
    self%objective = self%sense*total(1)
    self%has_objective = usable
  end function get_objective

  recursive logical function get_gradient(self, x) result(usable)
    type(evaluator), intent(inout) :: self
    real(wp), intent(in) :: x(:)

    usable = move_to(self, x)
    if (self%has_gradient .or. .not. usable) return
    self%gradient(:) = 0
    if (self%sense == 0) return
    if (calls_objective(self%model)) then
      usable = update_derivatives(self, the_objective, x)
      if (usable) call scatter(self%model, self%sense, self%fdx, self%gradient)
    else if (self%model%objective_kind /= nonlinear_objective) then
      call add_quadratic_gradient(self%model%gradient_count, self%model%gradient_indices, self%model%linear_term, &
                                  self%model%quadratic_pattern, self%model%quadratic_term, x, self%gradient)
      if (self%sense < 0) self%gradient(:) = -self%gradient
      usable = check_overflow(self, "the objective's gradient", self%gradient)
    end if
    self%has_gradient = usable
    if (.not. usable) call note_unusable_derivative(self)
  end function get_gradient

  pure subroutine scatter(model, sense, values, dense)
    type(problem), intent(in) :: model
    integer, intent(in) :: sense
    real(wp), intent(in) :: values(:)
    real(wp), intent(inout) :: dense(:)
    integer :: k

    do k = 1, model%gradient_count
      dense(model%gradient_indices(k)) = sense*values(k)
    end do
  end subroutine scatter

  recursive logical function get_rows(self, x) result(usable)
    type(evaluator), intent(inout) :: self
    real(wp), intent(in) :: x(:)
    integer :: k, i

    usable = move_to(self, x)
    if (self%has_rows .or. .not. usable) return
    if (uses_confun(self%model)) usable = call_confun(self%user, size(self%x), self%x, self%ncnln, self%rows)
    if (.not. usable) return
    self%rows(self%ncnln + 1:) = 0
    do k = 1, self%model%linear_pattern%count
      i = self%ncnln + self%model%linear_pattern%rows(k)
      self%rows(i) = self%rows(i) + self%model%linear_coefficients(k)*x(self%model%linear_pattern%columns(k))
    end do
    i = self%ncnln + self%model%linear_bounds%count
    do k = 1, self%model%quadratic_count
      associate (row => self%model%quadratic_rows(k))
        self%rows(i + k) = row%constant + quadratic_value(row%linear_count, row%indices, row%linear_term, &
                                                          row%positions, row%quadratic_term, x)
      end associate
    end do
    usable = check_overflow(self, "a linear constraint", self%rows(self%ncnln + 1:i))
    if (usable) usable = check_overflow(self, "a quadratic constraint", self%rows(i + 1:))
    self%has_rows = usable
  end function get_rows

  recursive logical function get_jacobian(self, x) result(usable)
    type(evaluator), intent(inout) :: self
    real(wp), intent(in) :: x(:)

    usable = move_to(self, x)
    if (self%has_jacobian .or. .not. usable) return
    if (uses_confun(self%model)) usable = update_derivatives(self, the_constraints, x)
    if (usable .and. self%model%quadratic_count > 0) usable = update_quadratic_rows(self, x)
    self%has_jacobian = usable
    if (.not. usable) call note_unusable_derivative(self)
  end function get_jacobian

  !> The gradient and the Jacobian, at a point that the solver can do without.
  recursive logical function get_derivatives(self, x) result(usable)
    type(evaluator), intent(inout) :: self
    real(wp), intent(in) :: x(:)

    self%tolerates_faults = .true.
    usable = get_gradient(self, x)
    if (usable) usable = get_jacobian(self, x)
    self%tolerates_faults = .false.
  end function get_derivatives

  !> Updates FDX or GDX: from its callback, and from differences wherever that gives nothing.
  recursive logical function update_derivatives(self, kind, x) result(usable)
    type(evaluator), intent(inout) :: self
    integer, intent(in) :: kind
    real(wp), intent(in) :: x(:)

    usable = .true.
    if (kind == the_objective .and. associated(self%residuals)) then
      call lend_steps(self)
      usable = call_objgrd(self%user, size(self%x), self%x, size(self%fdx), self%fdx)
      self%schemes(kind)%is_used = self%residuals%schemes(the_constraints)%is_used
      self%schemes(kind)%is_rough = self%residuals%schemes(the_constraints)%is_rough
      if (has_timed_out(self%residuals%user)) self%user%halt = self%residuals%user%halt
      return
    end if
    if (.not. self%schemes(kind)%is_whole) usable = call_derivatives(self, kind)
    if (.not. (usable .and. self%schemes(kind)%is_used)) return
    self%schemes(kind)%is_rough = self%allows_rough .and. .not. self%schemes(kind)%is_tuned .and. &
                                  any(abs(x - self%schemes(kind)%point) > long_move*max(abs(x), self%units))
    if (kind == the_objective) then
      usable = get_objective(self, x)
      if (usable) usable = take_differences(self%schemes(kind), self%user, self%box, self%units, self%x, self%fx, &
                                            1.0_wp, self%fdx)
      if (usable) usable = check_overflow(self, "the estimated gradient", self%fdx)
    else
      usable = get_rows(self, x)
      if (usable) usable = take_differences(self%schemes(kind), self%user, self%box, self%units, self%x, self%rows, &
                                            1.0_wp, self%jacobian)
      if (usable) usable = check_overflow(self, "the estimated Jacobian", self%jacobian(:self%nnzgd))
    end if
  end function update_derivatives

  !> Plans differences for any entries that turn out to need them.
  recursive logical function call_derivatives(self, kind) result(usable)
    type(evaluator), intent(inout) :: self
    integer, intent(in) :: kind
    integer :: planned, status

    associate (scheme => self%schemes(kind))
      planned = count(scheme%is_estimated)
      if (kind == the_objective) then
        usable = call_objgrd(self%user, size(self%x), self%x, size(self%fdx), self%fdx, scheme%is_estimated)
      else
        usable = call_congrd(self%user, size(self%x), self%x, self%nnzgd, self%jacobian, scheme%is_estimated)
      end if
      if (self%may_estimate .and. .not. (usable .or. is_halted(self%user))) then
        scheme%is_whole = self%user%last_fault%code == ifail_missing_callback
        if (scheme%is_whole) scheme%is_estimated(:) = .true.
        usable = scheme%is_whole
      end if
      if (count(scheme%is_estimated) == planned) return

      if (kind == the_objective) then
        call plan_differences(scheme, size(self%x), 1, self%model%gradient_indices, status)
      else
        call plan_differences(scheme, size(self%x), self%ncnln, self%positions%columns, status, self%positions%rows)
      end if
    end associate
    call check_allocation(status, self%user%halt)
    if (status /= 0) usable = .false.
  end function call_derivatives

  logical function update_quadratic_rows(self, x) result(usable)
    type(evaluator), intent(inout) :: self
    real(wp), intent(in) :: x(:)
    integer :: first, k, i, j

    first = self%nnzgd + self%model%linear_pattern%count + 1
    k = first
    do i = 1, self%model%quadratic_count
      associate (row => self%model%quadratic_rows(i))
        call add_quadratic_gradient(row%linear_count, row%indices, row%linear_term, row%positions, row%quadratic_term, &
                                    x, self%row_gradient)
      end associate
      do k = k, self%positions%count
        if (self%positions%rows(k) /= size(self%rows) - self%model%quadratic_count + i) exit
        j = self%positions%columns(k)
        self%jacobian(k) = self%row_gradient(j)
        self%row_gradient(j) = 0
      end do
    end do
    usable = check_overflow(self, "a quadratic constraint's gradient", self%jacobian(first:))
  end function update_quadratic_rows

  !> In the order of list_hessian, where positions may repeat: the solver adds them up.
  recursive logical function hessian_at(self, calls_hess, x, weight, multipliers, values) result(usable)
    type(evaluator), intent(inout) :: self
    logical, intent(in) :: calls_hess
    real(wp), intent(in) :: x(:), weight, multipliers(size(self%rows))
    real(wp), intent(out) :: values(:)
    real(wp) :: sigma, factor
    integer :: idf, first, last, i, before_hess

    usable = move_to(self, x)
    sigma = self%sense*weight
    last = self%model%quadratic_pattern%count
    if (last > 0) values(:last) = sigma*self%model%quadratic_term(:last)
    do i = 1, self%model%quadratic_count
      associate (row => self%model%quadratic_rows(i))
        first = last + 1
        last = last + row%positions%count
        factor = multipliers(size(multipliers) - self%model%quadratic_count + i)
        if (last >= first) values(first:last) = factor*row%quadratic_term(:row%positions%count)
      end associate
    end do
    before_hess = last
    do idf = of_lagrangian, merge(self%ncnln, of_lagrangian - 1, calls_hess)
      if (last - before_hess == size(self%hx)) exit  ! spares a look at every row after the Lagrangian's Hessian
      if (.not. (usable .and. uses_hessian(self%model, idf))) cycle
      first = last + 1
      last = last + self%model%hessians(idf)%count
      usable = call_hess(self%user, size(x), self%x, self%ncnln, idf, sigma, multipliers, last - first + 1, &
                         self%hx(first - before_hess:last - before_hess))
      factor = merge(1.0_wp, sigma, idf == of_lagrangian)
      if (idf > of_objective) factor = multipliers(max(idf, 1))
      values(first:last) = factor*self%hx(first - before_hess:last - before_hess)
    end do
    if (usable) usable = check_overflow(self, "the weighted Hessians", values)
    if (.not. usable) call note_unusable_derivative(self)
  end function hessian_at

  !> Adds transpose(Jacobian) y, with the Jacobian last evaluated.
  pure subroutine add_row_forces(self, y, forces)
    type(evaluator), intent(in) :: self
    real(wp), intent(in) :: y(:)
    real(wp), intent(inout) :: forces(:)
    integer :: k, j

    do k = 1, self%positions%count
      j = self%positions%columns(k)
      forces(j) = forces(j) + self%jacobian(k)*y(self%positions%rows(k))
    end do
  end subroutine add_row_forces

  !> False if the point is not finite, or is a new one after the solve was halted.
  logical function move_to(self, x) result(usable)
    type(evaluator), intent(inout) :: self
    real(wp), intent(in) :: x(:)

    usable = .true.
    if (same_bits(x, self%x)) return
    usable = .not. is_halted(self%user)
    if (usable) usable = check_overflow(self, "the solver's next point", x)
    if (.not. usable) return
    self%x(:) = x
    self%has_objective = .false.
    self%has_gradient = .false.
    self%has_rows = .false.
    self%has_jacobian = .false.
    if (.not. any(self%held%has)) return
    if (.not. same_bits(x, self%held%x)) return
    self%gradient(:) = self%held%gradient
    self%fdx(:) = self%held%fdx
    self%rows(:) = self%held%rows
    self%jacobian(:) = self%held%jacobian
    self%objective = self%held%objective
    self%fx = self%sense*self%objective
    self%has_objective = self%held%has(1)
    self%has_gradient = self%held%has(2)
    self%has_rows = self%held%has(3)
    self%has_jacobian = self%held%has(4)
  end function move_to

  logical function check_overflow(self, what, values) result(usable)
    type(evaluator), intent(inout) :: self
    character(len=*), intent(in) :: what
    real(wp), intent(in) :: values(:)

    usable = first_nonfinite(values) == 0
    if (usable) return
    call fail(self%user%last_fault, ifail_invalid_number, "Overflow in {}.", what)
    self%user%fault_is_a_number = .false.
  end function check_overflow

  pure subroutine note_unusable_derivative(self)
    type(evaluator), intent(inout) :: self

    if (self%tolerates_faults .and. self%user%last_fault%code /= ifail_missing_callback) return
    call halt_on_last_fault(self%user)
  end subroutine note_unusable_derivative

end module e04shim_evaluation
