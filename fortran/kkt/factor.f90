!> The factors S A S = P L D L^T P^T, and solving with them.
module e04shim_kkt_factor
    use e04shim_kkt_constants, only: dp, long
    implicit none
    private
    public :: solve

    !> Front f holds pivots(f) consecutive columns of L and height(f) rows, which are listed front after front.
    !> Each column keeps only what is under its diagonal. Everything is numbered in the order of elimination.
    type, public :: factor_t
        integer :: n = 0, fronts = 0
        integer, allocatable :: pivots(:), height(:), rows(:)
        real(dp), allocatable :: l(:)
        real(dp), allocatable :: inverse(:, :)  !< the diagonal and subdiagonal of the inverse of D
        integer, allocatable :: node(:)         !< the caller's index of each pivot
        real(dp), allocatable :: scaling(:), x(:)
    end type factor_t

contains

    subroutine solve(factor, b)
        type(factor_t), intent(inout) :: factor
        real(dp), intent(inout) :: b(factor%n)
        integer(long) :: at, row
        integer :: f, k

        do k = 1, factor%n
            factor%x(k) = b(factor%node(k))*factor%scaling(k)
        end do
        at = 1
        row = 1
        do f = 1, factor%fronts
            call forward(factor%height(f), factor%pivots(f), factor%rows(row), factor%l(at), factor%n, factor%x)
            at = at + trapezium(factor%height(f), factor%pivots(f))
            row = row + factor%height(f)
        end do
        call apply_inverse(factor%n, factor%inverse, factor%x)
        do f = factor%fronts, 1, -1
            at = at - trapezium(factor%height(f), factor%pivots(f))
            row = row - factor%height(f)
            call backward(factor%height(f), factor%pivots(f), factor%rows(row), factor%l(at), factor%n, factor%x)
        end do
        do k = 1, factor%n
            b(factor%node(k)) = factor%x(k)*factor%scaling(k)
        end do
    end subroutine solve

    !> The number of entries under the diagonal in the first `columns` columns of m rows.
    pure integer(long) function trapezium(m, columns)
        integer, intent(in) :: m, columns

        trapezium = ishft(columns*(2_long*m - columns - 1), -1)
    end function trapezium

    pure subroutine apply_inverse(n, inverse, x)
        integer, intent(in) :: n
        real(dp), intent(in) :: inverse(2, n)
        real(dp), intent(inout) :: x(n)
        real(dp) :: from_above, own
        integer :: k

        from_above = 0
        do k = 1, n
            own = x(k)
            x(k) = from_above + inverse(1, k)*own + inverse(2, k)*x(min(k + 1, n))
            from_above = inverse(2, k)*own
        end do
    end subroutine apply_inverse

    !> Four columns at a time share each indirect access. Row i of those columns is l(c1 + i) to l(c4 + i).
    pure subroutine forward(m, pivots, rows, l, n, x)
        integer, intent(in) :: m, pivots, rows(m), n
        real(dp), intent(in) :: l(trapezium(m, pivots))
        real(dp), intent(inout) :: x(n)
        real(dp) :: x1, x2, x3, x4
        integer(long) :: c1, c2, c3, c4
        integer :: i, j, k

        c1 = -1
        do j = 1, pivots - 3, 4
            k = rows(j)
            c2 = c1 + m - j - 1
            c3 = c2 + m - j - 2
            c4 = c3 + m - j - 3
            x1 = x(k)
            x2 = x(k + 1) - l(c1 + j + 1)*x1
            x3 = x(k + 2) - l(c1 + j + 2)*x1 - l(c2 + j + 2)*x2
            x4 = x(k + 3) - l(c1 + j + 3)*x1 - l(c2 + j + 3)*x2 - l(c3 + j + 3)*x3
            x(k + 1) = x2
            x(k + 2) = x3
            x(k + 3) = x4
            do i = j + 4, m
                x(rows(i)) = x(rows(i)) - ((l(c1 + i)*x1 + l(c2 + i)*x2) + (l(c3 + i)*x3 + l(c4 + i)*x4))
            end do
            c1 = c4 + m - j - 4
        end do
        if (j < pivots) then
            k = rows(j)
            c2 = c1 + m - j - 1
            x1 = x(k)
            x2 = x(k + 1) - l(c1 + j + 1)*x1
            x(k + 1) = x2
            do i = j + 2, m
                x(rows(i)) = x(rows(i)) - (l(c1 + i)*x1 + l(c2 + i)*x2)
            end do
            c1 = c2 + m - j - 2
            j = j + 2
        end if
        if (j == pivots) then
            x1 = x(rows(j))
            do i = j + 1, m
                x(rows(i)) = x(rows(i)) - l(c1 + i)*x1
            end do
        end if
    end subroutine forward

    pure subroutine backward(m, pivots, rows, l, n, x)
        integer, intent(in) :: m, pivots, rows(m), n
        real(dp), intent(in) :: l(trapezium(m, pivots))
        real(dp), intent(inout) :: x(n)
        real(dp) :: x1, x2, x3, x4
        integer(long) :: c1, c2, c3, c4
        integer :: i, j, k

        j = pivots + 1
        if (btest(pivots, 0)) then
            j = j - 1
            c1 = trapezium(m, j - 1) - j
            x1 = x(rows(j))
            do i = m, j + 1, -1
                x1 = x1 - l(c1 + i)*x(rows(i))
            end do
            x(rows(j)) = x1
        end if
        if (btest(pivots, 1)) then
            j = j - 2
            k = rows(j)
            c1 = trapezium(m, j - 1) - j
            c2 = c1 + m - j - 1
            x1 = x(k)
            x2 = x(k + 1)
            do i = m, j + 2, -1
                x1 = x1 - l(c1 + i)*x(rows(i))
                x2 = x2 - l(c2 + i)*x(rows(i))
            end do
            x(k + 1) = x2
            x(k) = x1 - l(c1 + j + 1)*x2
        end if
        do while (j > 1)
            j = j - 4
            k = rows(j)
            c1 = trapezium(m, j - 1) - j
            c2 = c1 + m - j - 1
            c3 = c2 + m - j - 2
            c4 = c3 + m - j - 3
            x1 = x(k)
            x2 = x(k + 1)
            x3 = x(k + 2)
            x4 = x(k + 3)
            do i = m, j + 4, -1
                x1 = x1 - l(c1 + i)*x(rows(i))
                x2 = x2 - l(c2 + i)*x(rows(i))
                x3 = x3 - l(c3 + i)*x(rows(i))
                x4 = x4 - l(c4 + i)*x(rows(i))
            end do
            x3 = x3 - l(c3 + j + 3)*x4
            x2 = x2 - l(c2 + j + 3)*x4 - l(c2 + j + 2)*x3
            x(k) = x1 - l(c1 + j + 3)*x4 - l(c1 + j + 2)*x3 - l(c1 + j + 1)*x2
            x(k + 1) = x2
            x(k + 2) = x3
            x(k + 3) = x4
        end do
    end subroutine backward
end module e04shim_kkt_factor
