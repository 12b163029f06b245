!> Groups the columns of an elimination tree into fronts, and maps every entry to its place in them.
module e04shim_kkt_fronts
  use e04shim_kkt_constants, only: dp, long, kkt_ok, kkt_no_memory
  use e04shim_kkt_elimination_tree, only: elimination_tree_t
  implicit none
  private
  public :: build_fronts, operations_in_front

  !> Front f owns columns first_column(f) to first_column(f + 1) - 1. Its rows are those, then its border.
  !> Fronts are in postorder, and places count from 1 as if no pivot were ever delayed.
  type, public :: fronts_t
    integer :: n = 0, count = 0, triplets = 0
    integer, allocatable :: node(:)               !< the caller's index of each column
    integer, allocatable :: first_column(:), children(:)
    integer(long), allocatable :: first_border(:)
    integer, allocatable :: border(:)             !< ascending within a front
    integer, allocatable :: place_in_parent(:)    !< parallel to border
    integer, allocatable :: first_entry(:)        !< the lower triangle by columns, each led by its diagonal
    integer, allocatable :: row(:), place(:)      !< an entry's row in the matrix, and in its front
    integer, allocatable :: entry_of(:)           !< the entry that each triplet adds to
    integer(long) :: factor_size = 0
    real(dp) :: operations = 0
  end type fronts_t

contains

  subroutine build_fronts(tree, n, triplets, rows, columns, fronts, status)
    type(elimination_tree_t), intent(in) :: tree
    integer, intent(in) :: n, triplets, rows(triplets), columns(triplets)
    type(fronts_t), intent(out) :: fronts
    integer, intent(out) :: status
    integer, allocatable :: top(:), width(:), column_of(:), front_of(:), parent(:)
    logical, allocatable :: childless(:)
    integer :: stat

    status = kkt_no_memory
    fronts%n = n
    fronts%triplets = triplets
    allocate (top(n), width(n), column_of(n), front_of(n), childless(n), stat=stat)
    if (stat /= 0) return
    call amalgamate(tree, n, top, width, column_of, front_of, childless)
    call number_fronts(tree, top, width, fronts, column_of, front_of, parent, status)
    if (status /= kkt_ok) return
    deallocate (top, width, childless)
    call list_entries(rows, columns, column_of, fronts, status)
    if (status /= kkt_ok) return
    call list_borders(front_of, parent, fronts, status)
  end subroutine build_fronts

  pure real(dp) function operations_in_front(rows, pivots)
    integer, intent(in) :: rows, pivots

    operations_in_front = (real(rows, dp)**3 - real(rows - pivots, dp)**3)*(1.0_dp/3)
  end function operations_in_front

  !> Whether the zeros that a child's columns gain in its parent's front cost less than a front of its own.
  pure logical function worth_merging(width, border, parent_rows)
    integer, intent(in) :: width, border, parent_rows
    real(dp) :: zeros

    zeros = real(width, dp)*(parent_rows - border)
    worth_merging = zeros*(1 + parent_rows/64.0_dp) <= 8 + 0.03_dp*real(border, dp)**2
  end function worth_merging

  !> top(j) is the last column of the front that j joins, and width(top(j)) is that front's number of columns.
  pure subroutine amalgamate(tree, n, top, width, first_child, sibling, childless)
    type(elimination_tree_t), intent(in) :: tree
    integer, intent(in) :: n
    integer, intent(out) :: top(n), width(n), first_child(n), sibling(n)
    logical, intent(out) :: childless(n)
    integer :: j, child, heir, twin

    first_child = 0
    do j = 1, n
      top(j) = j
      width(j) = 1
      childless(j) = .true.
      ! The child with the best claim is heard first, before the others have widened the front.
      heir = heir_of(tree, n, first_child(j), sibling)
      if (heir /= 0) then
        if (tree%tied(heir) .or. worth_merging(width(heir), tree%below(heir), 1 + tree%below(j))) then
          top(heir) = j
          width(j) = width(j) + width(heir)
        end if
      end if
      twin = 0
      child = first_child(j)
      do while (child /= 0)
        if (child /= heir) then
          if (worth_merging(width(child), tree%below(child), width(j) + tree%below(j))) then
            top(child) = j
          else if (childless(child) .and. tree%below(child) > tree%below(j)) then
            ! Leaves that fill all of j's rows, as dense data gives by the thousand, can share a front.
            if (twin == 0) then
              twin = child
            else if (width(twin) + width(child) <= max(8, tree%below(child)/2)) then
              top(child) = twin
            else
              twin = child
            end if
          end if
          if (top(child) /= child) width(top(child)) = width(top(child)) + width(child)
        end if
        if (top(child) /= j .or. .not. childless(child)) childless(j) = .false.
        child = sibling(child)
      end do
      if (tree%parent(j) == 0) cycle
      sibling(j) = first_child(tree%parent(j))
      first_child(tree%parent(j)) = j
    end do
    do j = n, 1, -1
      top(j) = top(top(j))
    end do
  end subroutine amalgamate

  !> Of the children from `first` on, the one tied to their parent, or else the tallest.
  pure integer function heir_of(tree, n, first, sibling) result(heir)
    type(elimination_tree_t), intent(in) :: tree
    integer, intent(in) :: n, first, sibling(n)
    integer :: child

    heir = first
    child = first
    do while (child /= 0)
      if (tree%tied(heir)) exit
      if (tree%tied(child) .or. tree%below(child) > tree%below(heir)) heir = child
      child = sibling(child)
    end do
  end function heir_of

  !> Renumbers the columns so that each front's are consecutive. column_of is indexed by the caller's numbers.
  subroutine number_fronts(tree, top, width, fronts, column_of, front_of, parent, status)
    type(elimination_tree_t), intent(in) :: tree
    type(fronts_t), intent(inout) :: fronts
    integer, intent(in) :: top(fronts%n), width(fronts%n)
    integer, intent(out) :: column_of(fronts%n), front_of(fronts%n), status
    integer, allocatable, intent(out) :: parent(:)
    integer, allocatable :: front_at(:), next(:)
    integer :: f, j, stat

    status = kkt_no_memory
    allocate (front_at(fronts%n), fronts%node(fronts%n), stat=stat)
    if (stat /= 0) return
    f = 0
    do j = 1, fronts%n
      if (top(j) == j) f = f + 1
      front_at(j) = f
    end do
    fronts%count = f
    allocate (fronts%first_column(f + 1), fronts%first_border(f + 1), fronts%children(f), parent(f), &
              next(f), stat=stat)
    if (stat /= 0) return

    fronts%first_column(1) = 1
    fronts%first_border(1) = 1
    fronts%children(:) = 0
    do j = 1, fronts%n
      if (top(j) /= j) cycle
      f = front_at(j)
      next(f) = fronts%first_column(f)
      fronts%first_column(f + 1) = fronts%first_column(f) + width(j)
      fronts%first_border(f + 1) = fronts%first_border(f) + tree%below(j)
      fronts%factor_size = fronts%factor_size + width(j)*(2_long*tree%below(j) + width(j) - 1)/2
      fronts%operations = fronts%operations + operations_in_front(width(j) + tree%below(j), width(j))
      parent(f) = 0
      if (tree%parent(j) == 0) cycle
      parent(f) = front_at(top(tree%parent(j)))
      fronts%children(parent(f)) = fronts%children(parent(f)) + 1
    end do
    do j = 1, fronts%n
      f = front_at(top(j))
      fronts%node(next(f)) = tree%node(j)
      column_of(tree%node(j)) = next(f)
      front_of(next(f)) = f
      next(f) = next(f) + 1
    end do
    status = kkt_ok
  end subroutine number_fronts

  !> Sorts the triplets into the columns of the renumbered lower triangle, and merges repeats.
  subroutine list_entries(rows, columns, column_of, fronts, status)
    type(fronts_t), intent(inout) :: fronts
    integer, intent(in) :: rows(fronts%triplets), columns(fronts%triplets), column_of(fronts%n)
    integer, intent(out) :: status
    integer, allocatable :: last(:), triplet(:), seen_at(:)
    integer :: i, j, k, t, kept, stat

    status = kkt_no_memory
    allocate (last(0:fronts%n + 1), triplet(fronts%triplets), seen_at(fronts%n), fronts%first_entry(fronts%n + 1), &
              fronts%entry_of(fronts%triplets), fronts%row(fronts%triplets + fronts%n), stat=stat)
    if (stat /= 0) return
    last(:) = 0
    do t = 1, fronts%triplets
      j = min(column_of(rows(t)), column_of(columns(t)))
      last(j + 1) = last(j + 1) + 1
    end do
    do j = 1, fronts%n
      last(j + 1) = last(j + 1) + last(j)
    end do
    do t = 1, fronts%triplets
      j = min(column_of(rows(t)), column_of(columns(t)))
      last(j) = last(j) + 1
      triplet(last(j)) = t
      fronts%entry_of(t) = max(column_of(rows(t)), column_of(columns(t)))
    end do

    seen_at(:) = 0
    kept = 0
    do j = 1, fronts%n
      kept = kept + 1
      fronts%first_entry(j) = kept
      fronts%row(kept) = j
      seen_at(j) = kept
      do k = last(j - 1) + 1, last(j)
        i = fronts%entry_of(triplet(k))
        if (seen_at(i) < fronts%first_entry(j)) then
          kept = kept + 1
          fronts%row(kept) = i
          seen_at(i) = kept
        end if
        fronts%entry_of(triplet(k)) = seen_at(i)
      end do
    end do
    fronts%first_entry(fronts%n + 1) = kept + 1
    status = kkt_ok
  end subroutine list_entries

  !> Row i borders every front on the way up from one of its entries to its own. Taking the rows in turn
  !> leaves each border sorted, and gives each row's place as it is appended.
  subroutine list_borders(front_of, parent, fronts, status)
    type(fronts_t), intent(inout) :: fronts
    integer, intent(in) :: front_of(fronts%n), parent(fronts%count)
    integer, intent(out) :: status
    integer, allocatable :: first_in_row(:), next_in_row(:), last_row(:), last_place(:)
    integer(long) :: at
    integer :: e, f, i, j, entries, stat

    status = kkt_no_memory
    entries = fronts%first_entry(fronts%n + 1) - 1
    at = fronts%first_border(fronts%count + 1) - 1
    allocate (fronts%border(at), fronts%place_in_parent(at), fronts%place(entries), first_in_row(fronts%n), &
              next_in_row(entries), last_row(fronts%count), last_place(fronts%count), stat=stat)
    if (stat /= 0) return
    first_in_row(:) = 0
    do j = 1, fronts%n
      f = front_of(j)
      do e = fronts%first_entry(j), fronts%first_entry(j + 1) - 1
        i = fronts%row(e)
        if (i < fronts%first_column(f + 1)) then
          fronts%place(e) = i - fronts%first_column(f) + 1
        else
          fronts%place(e) = f  ! until its row's turn
          next_in_row(e) = first_in_row(i)
          first_in_row(i) = e
        end if
      end do
    end do

    last_row(:) = 0
    last_place(:) = 0
    do i = 1, fronts%n
      last_row(front_of(i)) = i
      last_place(front_of(i)) = last_place(front_of(i)) + 1
      e = first_in_row(i)
      do while (e /= 0)
        f = fronts%place(e)
        do while (last_row(f) /= i)
          last_row(f) = i
          last_place(f) = last_place(f) + 1
          at = fronts%first_border(f) + last_place(f) - 1 &
               - (fronts%first_column(f + 1) - fronts%first_column(f))
          fronts%border(at) = i
          f = parent(f)
          fronts%place_in_parent(at) = last_place(f) + merge(0, 1, last_row(f) == i)
        end do
        fronts%place(e) = last_place(fronts%place(e))
        e = next_in_row(e)
      end do
    end do
    status = kkt_ok
  end subroutine list_borders
end module e04shim_kkt_fronts
