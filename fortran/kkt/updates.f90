!> The arithmetic of a front: inline loops where it is small, BLAS where it is large.
module e04shim_kkt_updates
  use e04shim_kkt_constants, only: dp
  implicit none
  private
  public :: block_width, update_column, update_sparse, update_trailing

  !> Fronts of up to this many rows are mostly zeros, which are skipped.
  integer, parameter, public :: small_front = 32
  !> The numbers of multiplications from which a BLAS call repays its overhead.
  integer, parameter :: worth_dgemv = 200, worth_dgemm = 400

  interface
    subroutine dgemv(trans, m, n, alpha, a, lda, x, incx, beta, y, incy)
      import :: dp
      implicit none
      character(len=1), intent(in) :: trans
      integer, intent(in) :: m, n, lda, incx, incy
      real(dp), intent(in) :: alpha, beta, a(lda, n), x(1 + (n - 1)*incx)
      real(dp), intent(inout) :: y(1 + (m - 1)*incy)
    end subroutine dgemv

    subroutine dgemm(transa, transb, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
      import :: dp
      implicit none
      character(len=1), intent(in) :: transa, transb
      integer, intent(in) :: m, n, k, lda, ldb, ldc
      real(dp), intent(in) :: alpha, beta, a(lda, k), b(ldb, k)
      real(dp), intent(inout) :: c(ldc, n)
    end subroutine dgemm
  end interface

contains

  !> Applies the pending pivots, L = l and LD = ld, to rows first:m of a copy of column j.
  subroutine update_column(m, first, j, pending, l, ld, column)
    integer, intent(in) :: m, first, j, pending
    real(dp), intent(in) :: l(m, pending), ld(m, pending)
    real(dp), intent(inout) :: column(m)
    integer :: i, p

    if ((m - first)*pending >= worth_dgemv) then
      call dgemv("N", m - first + 1, pending, -1.0_dp, l(first, 1), m, ld(j, 1), m, 1.0_dp, column(first), 1)
      return
    end if
    do p = 1, pending - 1, 2
      do i = first, m
        column(i) = column(i) - l(i, p)*ld(j, p) - l(i, p + 1)*ld(j, p + 1)
      end do
    end do
    if (mod(pending, 2) == 0) return
    do i = first, m
      column(i) = column(i) - l(i, pending)*ld(j, pending)
    end do
  end subroutine update_column

  !> Applies the pending pivots, which are the columns just before `first`, to the lower triangle from there on.
  !> Parts of the upper triangle are overwritten.
  subroutine update_trailing(m, first, pending, a, ld)
    integer, intent(in) :: m, first, pending
    real(dp), intent(inout) :: a(m, m)
    real(dp), intent(in) :: ld(m, pending)
    integer :: j, rows, width

    rows = m - first + 1
    if (pending == 0 .or. rows == 0) return
    if (0.5_dp*rows*rows*pending < worth_dgemm) then
      call update_small(m, first, pending, a(1, first - pending), ld, a(1, first))
      return
    end if
    width = block_width(rows)
    do j = first, m, width
      call dgemm("N", "T", m - j + 1, min(width, m - j + 1), pending, -1.0_dp, a(j, first - pending), m, &
                 ld(j, 1), m, 1.0_dp, a(j, j), m)
    end do
  end subroutine update_trailing

  !> Like update_trailing, for a small front and one 1x1 or 2x2 pivot.
  pure subroutine update_sparse(m, first, pending, a, ld)
    integer, intent(in) :: m, first, pending
    real(dp), intent(inout) :: a(m, m)
    real(dp), intent(in) :: ld(m, pending)
    real(dp) :: l(2, small_front)
    integer :: at(small_front), i, j, nonzeros

    nonzeros = 0
    do i = first, m
      at(nonzeros + 1) = i
      l(1, nonzeros + 1) = a(i, first - pending)
      l(2, nonzeros + 1) = merge(a(i, first - 1), 0.0_dp, pending == 2)
      nonzeros = nonzeros + merge(1, 0, abs(ld(i, 1)) + abs(ld(i, pending)) > 0)
    end do
    do j = 1, nonzeros
      do i = j, nonzeros
        a(at(i), at(j)) = a(at(i), at(j)) - (l(1, i)*ld(at(j), 1) + l(2, i)*ld(at(j), pending))
      end do
    end do
  end subroutine update_sparse

  !> Wide blocks of columns suit DGEMM, but each wastes a triangle above the diagonal.
  pure integer function block_width(rows)
    integer, intent(in) :: rows

    block_width = min(256, max(24, rows/48*8))
  end function block_width

  pure subroutine update_small(m, first, pending, l, ld, a)
    integer, intent(in) :: m, first, pending
    real(dp), intent(in) :: l(m, pending), ld(m, pending)
    real(dp), intent(inout) :: a(m, first:m)
    integer :: i, j, p

    do p = 1, pending - 1, 2
      do j = first, m
        do i = j, m
          a(i, j) = a(i, j) - l(i, p)*ld(j, p) - l(i, p + 1)*ld(j, p + 1)
        end do
      end do
    end do
    if (mod(pending, 2) == 0) return
    do j = first, m
      do i = j, m
        a(i, j) = a(i, j) - l(i, pending)*ld(j, pending)
      end do
    end do
  end subroutine update_small
end module e04shim_kkt_updates
