!> Symmetric equilibration (Ruiz, 2001), so that the pivot tests compare like with like.
module e04shim_kkt_scaling
  use e04shim_kkt_constants, only: dp, long
  implicit none
  private
  public :: equilibrate

  !> After one sweep no entry is much over 1. More follow while some row has nothing over this.
  real(dp), parameter :: too_small = 1e-3_dp
  integer, parameter :: most_sweeps = 8

contains

  !> Scales a lower triangle in place. The factors are powers of two, so that no entry is rounded.
  pure subroutine equilibrate(n, first, row, values, factor, step, largest)
    integer, intent(in) :: n, first(n + 1), row(first(n + 1) - 1)
    real(dp), intent(inout) :: values(first(n + 1) - 1)
    real(dp), intent(out) :: factor(n), step(n), largest(n)
    real(dp) :: in_column
    logical :: balanced
    integer :: e, j, sweep

    largest = 0
    do j = 1, n
      in_column = max(largest(j), abs(values(first(j))))
      do e = first(j) + 1, first(j + 1) - 1
        in_column = max(in_column, abs(values(e)))
        largest(row(e)) = max(largest(row(e)), abs(values(e)))
      end do
      largest(j) = 0
      step(j) = inverse_root(in_column)
    end do
    factor = 1
    do sweep = 1, most_sweeps
      balanced = .true.
      do j = 1, n
        values(first(j)) = values(first(j))*step(j)*step(j)
        in_column = max(largest(j), abs(values(first(j))))
        do e = first(j) + 1, first(j + 1) - 1
          values(e) = values(e)*step(j)*step(row(e))
          in_column = max(in_column, abs(values(e)))
          largest(row(e)) = max(largest(row(e)), abs(values(e)))
        end do
        ! Later columns do not hold row j, so it is ready for the next sweep.
        factor(j) = factor(j)*step(j)
        largest(j) = 0
        step(j) = inverse_root(in_column)
        if (in_column < too_small .and. step(j) > 1) balanced = .false.
      end do
      if (balanced) exit
    end do
  end subroutine equilibrate

  !> A power of two near 1/sqrt(x), from the bits of the exponent: EXPONENT and SCALE would be library calls.
  pure real(dp) function inverse_root(x)
    real(dp), intent(in) :: x

    inverse_root = 1
    if (x >= tiny(x)) inverse_root = transfer(ishft(1535 - ishft(ishft(transfer(x, 1_long), -52) + 1, -1), 52), x)
  end function inverse_root
end module e04shim_kkt_scaling
