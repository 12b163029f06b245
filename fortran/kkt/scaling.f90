!> Symmetric equilibration (Ruiz, 2001), so that the pivot tests compare like with like.
module e04shim_kkt_scaling
    use e04shim_kkt_constants, only: dp, long
    implicit none
    private
    public :: equilibrate

    !> Rows whose largest entry is within this factor of 1 are good enough.
    real(dp), parameter :: spread = 16
    integer, parameter :: most_sweeps = 8

contains

    !> Scales a lower triangle in place. The factors are powers of two, so that no entry is rounded.
    pure subroutine equilibrate(n, first, row, values, factor, largest)
        integer, intent(in) :: n, first(n + 1), row(first(n + 1) - 1)
        real(dp), intent(inout) :: values(first(n + 1) - 1)
        real(dp), intent(out) :: factor(n), largest(n)
        real(dp) :: in_column, magnitude
        logical :: balanced
        integer :: e, j, sweep

        factor = 1
        do sweep = 1, most_sweeps
            largest = 0
            balanced = .true.
            do j = 1, n
                in_column = largest(j)
                do e = first(j), first(j + 1) - 1
                    magnitude = abs(values(e))*factor(row(e))*factor(j)
                    in_column = max(in_column, magnitude)
                    largest(row(e)) = max(largest(row(e)), magnitude)
                end do
                ! Later columns do not hold row j, so its factor can change at once.
                if (in_column < tiny(1.0_dp)) cycle
                if (in_column > spread .or. in_column*spread < 1) balanced = .false.
                factor(j) = factor(j)*inverse_root(in_column)
            end do
            if (balanced) exit
        end do
        do j = 1, n
            do e = first(j), first(j + 1) - 1
                values(e) = values(e)*factor(row(e))*factor(j)
            end do
        end do
    end subroutine equilibrate

    !> A power of two near 1/sqrt(x), from the bits of the exponent: EXPONENT and SCALE would be library calls.
    pure real(dp) function inverse_root(x)
        real(dp), intent(in) :: x

        inverse_root = transfer(ishft(1535 - ishft(ishft(transfer(x, 1_long), -52) + 1, -1), 52), x)
    end function inverse_root
end module e04shim_kkt_scaling
