!> A second look at a factorisation that ran to its end. Errors that build up over many eliminations can leave a
!> pivot that should be zero too large for the test in its own front.
module e04shim_kkt_singularity
  use e04shim_kkt_constants, only: dp
  use e04shim_kkt_factor, only: factor_t, solve_transposed
  use e04shim_kkt_fronts, only: fronts_t
  implicit none
  private
  public :: rests_on_rounding_error

  !> A pivot is suspect if it has cancelled to this fraction of its terms, or is nearly as small outright.
  real(dp), parameter :: suspect = 1e-9_dp
  !> If the fresh sum keeps more of its terms than this, the matrix is only ill-conditioned.
  real(dp), parameter :: null_direction = 1e-11_dp

contains

  !> Pivot k equals v^T A v, where L^T v = e_k. That sum is worked out afresh for the most suspect pivot,
  !> which must agree with it and stand clear of its rounding error. Scaling changes neither test.
  logical function rests_on_rounding_error(fronts, values, mass, position, factor)
    type(fronts_t), intent(in) :: fronts
    real(dp), intent(in) :: values(fronts%first_entry(fronts%n + 1) - 1), mass(fronts%n)
    integer, intent(in) :: position(fronts%n)
    type(factor_t), intent(inout) :: factor
    real(dp) :: pivot, term, total, magnitude
    integer :: e, j, k

    rests_on_rounding_error = .false.
    k = most_suspect(fronts%n, factor%inverse, mass, position)
    if (k == 0) return
    factor%x(:) = 0
    factor%x(k) = 1
    call solve_transposed(factor)
    total = 0
    magnitude = 0
    do j = 1, fronts%n
      if (.not. abs(factor%x(position(j))) > 0) cycle
      do e = fronts%first_entry(j), fronts%first_entry(j + 1) - 1
        term = merge(1, 2, fronts%row(e) == j)*values(e)*factor%x(position(j))*factor%x(position(fronts%row(e)))
        total = total + term
        magnitude = magnitude + abs(term)
      end do
    end do
    pivot = 1/factor%inverse(1, k)
    if (abs(total) > null_direction*magnitude) return
    rests_on_rounding_error = abs(total - pivot) > abs(pivot)/2 .or. abs(pivot) <= epsilon(pivot)*magnitude
  end function rests_on_rounding_error

  !> The position of the most suspect 1x1 pivot, or 0.
  pure integer function most_suspect(n, inverse, mass, position) result(worst)
    integer, intent(in) :: n, position(n)
    real(dp), intent(in) :: inverse(2, n), mass(n)
    real(dp) :: highest, suspicion
    integer :: j, k

    worst = 0
    highest = 1/suspect
    do j = 1, n
      k = position(j)
      suspicion = max(mass(j), 0.01_dp)*abs(inverse(1, k))
      if (suspicion <= highest) cycle
      if (abs(inverse(2, k)) + abs(inverse(2, max(k - 1, 1))) > 0) cycle
      highest = suspicion
      worst = k
    end do
  end function most_suspect
end module e04shim_kkt_singularity
