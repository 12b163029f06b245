!> A point with its multipliers in the solver's form, and the way to and from the caller's X and U.
module e04shim_iterate
  use e04shim_evaluation, only: evaluator, gradient_at, update_jacobian
  use e04shim_layout, only: is_fixed, row_bounds
  use e04shim_numbers, only: wp, is_finite
  use e04shim_pattern, only: pattern
  use e04shim_problem, only: problem, row_count
  implicit none
  private
  public :: swap_iterates
  public :: prepare_iterate, clip_to_bounds, read_multipliers, write_multipliers, settle_multipliers, add_row_forces

  !> At a solution, gradient + transpose(Jacobian) y - z_lower + z_upper = 0.
  type, public :: iterate
    real(wp), allocatable :: x(:), z_lower(:), z_upper(:), y(:)
    real(wp), allocatable :: forces(:)  ! workspace
  end type iterate

contains

  subroutine prepare_iterate(point, model, x, status)
    type(iterate), intent(out) :: point
    type(problem), intent(in) :: model
    real(wp), intent(in) :: x(:)
    integer, intent(out) :: status

    ! y is never empty, so that it has an address.
    allocate (point%x(size(x)), point%z_lower(size(x)), point%z_upper(size(x)), point%y(row_count(model) + 1), &
              point%forces(size(x)), stat=status)
    if (status /= 0) return
    point%x(:) = x
    point%z_lower(:) = 0
    point%z_upper(:) = 0
    point%y(:) = 0
  end subroutine prepare_iterate

  pure subroutine swap_iterates(a, b)
    type(iterate), intent(inout) :: a, b

    call swap(a%x, b%x)
    call swap(a%z_lower, b%z_lower)
    call swap(a%z_upper, b%z_upper)
    call swap(a%y, b%y)
  end subroutine swap_iterates

  elemental subroutine swap(a, b)
    real(wp), intent(inout) :: a, b
    real(wp) :: kept

    kept = a
    a = b
    b = kept
  end subroutine swap

  !> The solver works within slightly relaxed bounds.
  pure subroutine clip_to_bounds(model, x, clipped)
    type(problem), intent(in) :: model
    real(wp), intent(in) :: x(:)
    real(wp), intent(out) :: clipped(:)

    if (model%variable_bounds%count == 0) then
      clipped = x
    else
      clipped = min(max(x, model%variable_bounds%lower), model%variable_bounds%upper)
    end if
  end subroutine clip_to_bounds

  !> Where the lower multiplier of the solver's row i stands in U, which has the linear rows first.
  pure integer function place_in_u(model, i)
    type(problem), intent(in) :: model
    integer, intent(in) :: i

    place_in_u = i - model%nonlinear_bounds%count
    if (place_in_u <= 0) place_in_u = model%linear_bounds%count + i
    place_in_u = 2*(model%variable_bounds%count + place_in_u) - 1
  end function place_in_u

  pure subroutine read_multipliers(model, u, point)
    type(problem), intent(in) :: model
    real(wp), intent(in) :: u(:)
    type(iterate), intent(inout) :: point
    integer :: i

    do i = 1, model%variable_bounds%count
      point%z_lower(i) = u(2*i - 1)
      point%z_upper(i) = u(2*i)
    end do
    do i = 1, int(row_count(model))
      point%y(i) = u(place_in_u(model, i) + 1) - u(place_in_u(model, i))
    end do
  end subroutine read_multipliers

  pure subroutine write_multipliers(model, point, u)
    type(problem), intent(in) :: model
    type(iterate), intent(in) :: point
    real(wp), intent(inout) :: u(:)
    integer :: i

    do i = 1, model%variable_bounds%count
      u(2*i - 1) = point%z_lower(i)
      u(2*i) = point%z_upper(i)
    end do
    do i = 1, int(row_count(model))
      u(place_in_u(model, i)) = positive_part(-point%y(i))
      u(place_in_u(model, i) + 1) = positive_part(point%y(i))
    end do
  end subroutine write_multipliers

  !> Makes the solver's multipliers ours: none on an absent bound, and stationarity for each fixed variable, which
  !> the solver does not see.
  recursive subroutine settle_multipliers(values, point)
    type(evaluator), intent(inout) :: values
    type(iterate), intent(inout) :: point
    real(wp) :: lower, upper
    integer :: i
    logical :: is_known

    do i = 1, int(row_count(values%model))
      call row_bounds(values%model, i, lower, upper)
      if (.not. is_finite(merge(lower, upper, point%y(i) < 0))) point%y(i) = 0
    end do

    is_known = .false.
    do i = 1, values%model%variable_bounds%count
      if (.not. is_fixed(values%model, i)) cycle
      if (.not. is_known) then
        if (.not. gradient_at(values, point%x, point%forces)) return
        if (.not. update_jacobian(values, point%x)) return
        call add_row_forces(values, point%y, point%forces)
        is_known = .true.
      end if
      point%z_lower(i) = positive_part(point%forces(i))
      point%z_upper(i) = positive_part(-point%forces(i))
    end do
  end subroutine settle_multipliers

  !> Adds transpose(Jacobian) y, with the Jacobian last evaluated.
  pure subroutine add_row_forces(values, y, forces)
    type(evaluator), intent(in) :: values
    real(wp), intent(in) :: y(:)
    real(wp), intent(inout) :: forces(:)

    call add_transposed_product(values%model%jacobian_pattern, values%gdx, y, forces)
    if (values%model%linear_pattern%count == 0) return
    call add_transposed_product(values%model%linear_pattern, values%model%linear_coefficients, &
                                y(size(values%gx) + 1:), forces)
  end subroutine add_row_forces

  pure subroutine add_transposed_product(positions, entries, y, total)
    type(pattern), intent(in) :: positions
    real(wp), intent(in) :: entries(:), y(:)
    real(wp), intent(inout) :: total(:)
    integer :: k

    do k = 1, positions%count
      total(positions%columns(k)) = total(positions%columns(k)) + entries(k)*y(positions%rows(k))
    end do
  end subroutine add_transposed_product

  !> Never a negative zero.
  elemental real(wp) function positive_part(value)
    real(wp), intent(in) :: value

    positive_part = merge(value, 0.0_wp, value > 0)
  end function positive_part

end module e04shim_iterate
