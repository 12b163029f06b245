!> The adjacency graph of a symmetric matrix, and its quotient by groups of nodes.
module e04shim_kkt_graph
  use e04shim_kkt_constants, only: dp, kkt_ok, kkt_no_memory
  implicit none
  private
  public :: build_graph, build_quotient, degree, is_dense

  !> The neighbours of node i are neighbour(first(i):first(i + 1) - 1), each once, and never i itself.
  type, public :: graph_t
    integer :: n = 0
    integer, allocatable :: first(:), neighbour(:)
  end type graph_t

contains

  pure integer function degree(graph, node)
    type(graph_t), intent(in) :: graph
    integer, intent(in) :: node

    degree = graph%first(node + 1) - graph%first(node)
  end function degree

  !> Dense nodes are kept from the orderings, which they would slow down, and are eliminated last.
  pure logical function is_dense(graph, node)
    type(graph_t), intent(in) :: graph
    integer, intent(in) :: node

    is_dense = real(degree(graph, node), dp)**2 > 100*real(graph%n, dp)
  end function is_dense

  !> Also sums the values: weight runs parallel to graph%neighbour.
  subroutine build_graph(n, entries, rows, columns, values, graph, weight, diagonal, status)
    integer, intent(in) :: n, entries, rows(entries), columns(entries)
    real(dp), intent(in) :: values(entries)
    type(graph_t), intent(out) :: graph
    real(dp), allocatable, intent(out) :: weight(:), diagonal(:)
    integer, intent(out) :: status
    integer, allocatable :: next(:)
    integer :: i, j, k, stat

    status = kkt_no_memory
    graph%n = n
    allocate (graph%first(n + 1), next(n), diagonal(n), stat=stat)
    if (stat /= 0) return
    next(:) = 0
    do k = 1, entries
      if (rows(k) == columns(k)) cycle
      next(rows(k)) = next(rows(k)) + 1
      next(columns(k)) = next(columns(k)) + 1
    end do
    graph%first(1) = 1
    do i = 1, n
      graph%first(i + 1) = graph%first(i) + next(i)
      next(i) = graph%first(i)
    end do

    allocate (graph%neighbour(graph%first(n + 1) - 1), weight(graph%first(n + 1) - 1), stat=stat)
    if (stat /= 0) return
    diagonal(:) = 0
    do k = 1, entries
      i = rows(k)
      j = columns(k)
      if (i == j) then
        diagonal(i) = diagonal(i) + values(k)
      else
        graph%neighbour(next(i)) = j
        graph%neighbour(next(j)) = i
        weight(next(i)) = values(k)
        weight(next(j)) = values(k)
        next(i) = next(i) + 1
        next(j) = next(j) + 1
      end if
    end do
    call merge_repeats(n, graph%first, graph%neighbour, weight, next)
    status = kkt_ok
  end subroutine build_graph

  pure subroutine merge_repeats(n, first, neighbour, weight, last_seen)
    integer, intent(in) :: n
    integer, intent(inout) :: first(n + 1), neighbour(first(n + 1) - 1)
    real(dp), intent(inout) :: weight(first(n + 1) - 1)
    integer, intent(out) :: last_seen(n)
    integer :: i, j, k, kept, start

    last_seen = 0
    kept = 0
    do i = 1, n
      start = kept + 1
      do k = first(i), first(i + 1) - 1
        j = neighbour(k)
        if (last_seen(j) >= start) then
          weight(last_seen(j)) = weight(last_seen(j)) + weight(k)
        else
          kept = kept + 1
          neighbour(kept) = j
          weight(kept) = weight(k)
          last_seen(j) = kept
        end if
      end do
      first(i) = start
    end do
    first(n + 1) = kept + 1
  end subroutine merge_repeats

  !> The graph whose node g stands for members(:, g), of which the second may be 0. Nodes of no group drop out.
  !> The result is zero-based, with `spare` free places after the neighbours, as the ordering libraries want it.
  subroutine build_quotient(graph, groups, members, spare, quotient, status)
    type(graph_t), intent(in) :: graph
    integer, intent(in) :: groups, members(2, groups), spare
    type(graph_t), intent(out) :: quotient
    integer, intent(out) :: status
    integer, allocatable :: group_of(:), seen_by(:)
    integer :: g, h, i, k, member, kept, stat

    status = kkt_no_memory
    allocate (quotient%first(groups + 1), quotient%neighbour(graph%first(graph%n + 1) + spare), &
              group_of(0:graph%n), seen_by(0:groups), stat=stat)
    if (stat /= 0) return
    quotient%n = groups
    group_of(:) = 0
    do g = 1, groups
      group_of(members(1, g)) = g
      group_of(members(2, g)) = g
    end do
    seen_by(:) = 0
    kept = 0
    do g = 1, groups
      quotient%first(g) = kept
      seen_by(0) = g
      seen_by(g) = g
      do member = 1, 2
        i = members(member, g)
        if (i == 0) exit
        do k = graph%first(i), graph%first(i + 1) - 1
          h = group_of(graph%neighbour(k))
          if (seen_by(h) == g) cycle
          seen_by(h) = g
          kept = kept + 1
          quotient%neighbour(kept) = h - 1
        end do
      end do
    end do
    quotient%first(groups + 1) = kept
    status = kkt_ok
  end subroutine build_quotient
end module e04shim_kkt_graph
