!> The numerical factorisation: assembles each front, eliminates what it can, and passes the rest to the parent.
!> A front's rows are the pivots that its children delayed, then its own columns, then its border. So delays shift
!> the places found by the analysis and never reorder them.
module e04shim_kkt_multifrontal
    use e04shim_kkt_constants, only: dp, long, kkt_ok, kkt_singular, kkt_no_memory, kkt_too_much_fill, kkt_failed
    use e04shim_kkt_factor, only: factor_t
    use e04shim_kkt_fronts, only: fronts_t
    use e04shim_kkt_pivoting, only: eliminate, widest_panel
    use e04shim_kkt_scaling, only: equilibrate
    use e04shim_kkt_storage, only: reserve
    implicit none
    private
    public :: prepare, load, factorise

    !> What a front leaves for its parent: a packed lower triangle on the stack, led by the delayed rows.
    type :: contribution_t
        integer :: front, delayed
        integer(long) :: first_value, first_row
    end type contribution_t

    !> Kept from one factorisation to the next.
    type, public :: workspace_t
        private
        real(dp), allocatable :: values(:), scaling(:), mass(:)
        real(dp), allocatable :: front(:), panel(:), front_mass(:), stack(:)
        integer, allocatable :: places(:), position(:)
        type(contribution_t), allocatable :: waiting(:)
        integer :: tallest = 0
    end type workspace_t

    !> How much of each array is in use.
    type :: progress_t
        integer :: pivots = 0, waiting = 0
        integer(long) :: l = 0, rows = 0, stack = 0
        real(dp) :: operations = 0
    end type progress_t

contains

    subroutine prepare(fronts, factor, work, status)
        type(fronts_t), intent(in) :: fronts
        type(factor_t), intent(out) :: factor
        type(workspace_t), intent(out) :: work
        integer, intent(out) :: status
        integer :: n, stat

        n = fronts%n
        factor%n = n
        factor%fronts = fronts%count
        allocate (factor%pivots(fronts%count), factor%height(fronts%count), factor%inverse(2, n), factor%node(n), &
                  factor%scaling(n), factor%x(n), work%values(fronts%first_entry(n + 1) - 1), work%scaling(n), &
                  work%mass(n), work%position(n), work%waiting(fronts%count), stat=stat)
        status = merge(kkt_ok, kkt_no_memory, stat == 0)
        call reserve(factor%l, fronts%factor_size + 1, 0_long, status)
        call reserve(factor%rows, fronts%first_border(fronts%count + 1) + n, 0_long, status)
        call reserve(work%stack, 1_long, 0_long, status)
    end subroutine prepare

    !> Sums the triplets and scales the result.
    subroutine load(fronts, values, work, status)
        type(fronts_t), intent(in) :: fronts
        real(dp), intent(in) :: values(fronts%triplets)
        type(workspace_t), intent(inout) :: work
        integer, intent(out) :: status
        integer :: t

        status = kkt_failed
        work%values(:) = 0
        do t = 1, fronts%triplets
            if (.not. abs(values(t)) <= huge(1.0_dp)) return
            work%values(fronts%entry_of(t)) = work%values(fronts%entry_of(t)) + values(t)
        end do
        call equilibrate(fronts%n, fronts%first_entry, fronts%row, work%values, work%scaling, work%mass)
        status = kkt_ok
    end subroutine load

    !> Factorises the loaded matrix, but gives up before it passes most_operations.
    subroutine factorise(fronts, threshold, most_operations, factor, work, negatives, status)
        type(fronts_t), intent(in) :: fronts
        real(dp), intent(in) :: threshold, most_operations
        type(factor_t), intent(inout) :: factor
        type(workspace_t), intent(inout) :: work
        integer, intent(out) :: negatives, status
        type(progress_t) :: used
        logical :: singular
        integer :: c, f, j, m, delayed, candidates, done

        status = kkt_ok
        negatives = 0
        do j = 1, fronts%n
            work%mass(j) = abs(work%values(fronts%first_entry(j)))
        end do
        do f = 1, fronts%count
            delayed = 0
            do c = used%waiting - fronts%children(f) + 1, used%waiting
                delayed = delayed + work%waiting(c)%delayed
            end do
            candidates = delayed + fronts%first_column(f + 1) - fronts%first_column(f)
            m = candidates + int(fronts%first_border(f + 1) - fronts%first_border(f))
            used%operations = used%operations + (real(m, dp)**3 - real(m - candidates, dp)**3)*(1.0_dp/3)
            if (used%operations > most_operations) status = kkt_too_much_fill
            if (status == kkt_ok) call make_room(m, candidates, used, factor, work, status)
            if (status /= kkt_ok) return

            call assemble(fronts, f, m, delayed, work, used, factor%rows, work%front)
            call eliminate(m, candidates, threshold, work%front, work%panel, factor%rows(used%rows + 1), work%front_mass, &
                           factor%inverse(1, used%pivots + 1), done, negatives, singular)
            if (singular .or. (m == candidates .and. done < m)) then
                status = kkt_singular
                return
            end if
            call store(f, m, candidates, done, factor, work, used)
        end do
        call number_by_elimination(fronts, used%rows, factor, work)
    end subroutine factorise

    subroutine make_room(m, candidates, used, factor, work, status)
        integer, intent(in) :: m, candidates
        type(progress_t), intent(in) :: used
        type(factor_t), intent(inout) :: factor
        type(workspace_t), intent(inout) :: work
        integer, intent(inout) :: status
        integer(long) :: rows, needed

        rows = m
        if (m > work%tallest) then
            work%tallest = 0
            call reserve(work%front, rows*rows, 0_long, status)
            call reserve(work%panel, rows*(widest_panel + 1), 0_long, status)
            call reserve(work%front_mass, rows, 0_long, status)
            call reserve(work%places, rows, 0_long, status)
            if (status /= kkt_ok) return
            ! BLAS reads above the diagonal, where stray denormal numbers would slow it down.
            work%front(:rows*rows) = 0
            work%tallest = m
        end if
        needed = used%l + candidates*(2*rows - candidates - 1)/2 + 1
        if (needed > size(factor%l, kind=long)) call reserve(factor%l, needed, used%l, status)
        needed = used%rows + rows
        if (needed > size(factor%rows, kind=long)) call reserve(factor%rows, needed, used%rows, status)
        needed = used%stack + rows*(rows + 1)/2
        if (needed > size(work%stack, kind=long)) call reserve(work%stack, needed, used%stack, status)
    end subroutine make_room

    !> Builds front f from the matrix and from its children's contributions, and appends its rows to `rows`.
    subroutine assemble(fronts, f, m, delayed, work, used, rows, a)
        type(fronts_t), intent(in) :: fronts
        integer, intent(in) :: f, m, delayed
        type(workspace_t), intent(inout) :: work
        type(progress_t), intent(inout) :: used
        integer, intent(inout) :: rows(used%rows + m)
        real(dp), intent(inout) :: a(m, m)
        type(contribution_t) :: child
        integer(long) :: b
        integer :: c, e, i, j, k, placed

        call clear(m, a)
        k = delayed
        do j = fronts%first_column(f), fronts%first_column(f + 1) - 1
            k = k + 1
            rows(used%rows + k) = j
            do e = fronts%first_entry(j), fronts%first_entry(j + 1) - 1
                a(fronts%place(e) + delayed, k) = work%values(e)
            end do
        end do
        do b = fronts%first_border(f), fronts%first_border(f + 1) - 1
            k = k + 1
            rows(used%rows + k) = fronts%border(b)
        end do

        placed = 0
        do c = 1, fronts%children(f)
            child = work%waiting(used%waiting)
            do k = 1, child%delayed
                work%places(k) = placed + k
                rows(used%rows + placed + k) = rows(child%first_row + k - 1)
            end do
            placed = placed + child%delayed
            k = child%delayed
            do b = fronts%first_border(child%front), fronts%first_border(child%front + 1) - 1
                k = k + 1
                work%places(k) = fronts%place_in_parent(b) + delayed
            end do
            call extend_add(k, work%places, work%stack(child%first_value), m, a)
            used%waiting = used%waiting - 1
            used%stack = child%first_value - 1
        end do
        do i = 1, m
            work%front_mass(i) = work%mass(rows(used%rows + i))
        end do
    end subroutine assemble

    pure subroutine clear(m, a)
        integer, intent(in) :: m
        real(dp), intent(inout) :: a(int(m, long)**2)
        integer(long) :: j

        if (m <= 48) then
            a = 0
        else
            do j = 1, m
                a((j - 1)*m + j:j*m) = 0
            end do
        end if
    end subroutine clear

    pure subroutine extend_add(order, places, packed, m, a)
        integer, intent(in) :: order, places(order), m
        real(dp), intent(in) :: packed(order*(order + 1_long)/2)
        real(dp), intent(inout) :: a(m, m)
        integer(long) :: at
        integer :: i, j

        at = 0
        do j = 1, order
            do i = j, order
                a(places(i), places(j)) = a(places(i), places(j)) + packed(at + i)
            end do
            at = at + order - j
        end do
    end subroutine extend_add

    !> Moves the eliminated columns to the factor and the others to the stack.
    subroutine store(f, m, candidates, done, factor, work, used)
        integer, intent(in) :: f, m, candidates, done
        type(factor_t), intent(inout) :: factor
        type(workspace_t), intent(inout) :: work
        type(progress_t), intent(inout) :: used
        integer :: i

        factor%pivots(f) = done
        factor%height(f) = m
        do i = 1, done
            work%position(factor%rows(used%rows + i)) = used%pivots + i
        end do
        do i = done + 1, m
            work%mass(factor%rows(used%rows + i)) = work%front_mass(i)
        end do
        call append_columns(m, work%front, 1, done, 1, factor%l, used%l)
        if (done < m) then
            used%waiting = used%waiting + 1
            work%waiting(used%waiting) = contribution_t(f, candidates - done, used%stack + 1, used%rows + done + 1)
            call append_columns(m, work%front, done + 1, m, 0, work%stack, used%stack)
        end if
        used%pivots = used%pivots + done
        used%rows = used%rows + m
    end subroutine store

    !> Packs columns first:last, each from `skip` rows under its diagonal.
    pure subroutine append_columns(m, a, first, last, skip, packed, used)
        integer, intent(in) :: m, first, last, skip
        real(dp), intent(in) :: a(m, m)
        real(dp), intent(inout) :: packed(*)
        integer(long), intent(inout) :: used
        integer :: i, j

        do j = first, last
            do i = j + skip, m
                packed(used + i - j - skip + 1) = a(i, j)
            end do
            used = used + m - j - skip + 1
        end do
    end subroutine append_columns

    subroutine number_by_elimination(fronts, rows, factor, work)
        type(fronts_t), intent(in) :: fronts
        integer(long), intent(in) :: rows
        type(factor_t), intent(inout) :: factor
        type(workspace_t), intent(in) :: work
        integer(long) :: k
        integer :: j

        do k = 1, rows
            factor%rows(k) = work%position(factor%rows(k))
        end do
        do j = 1, fronts%n
            factor%node(work%position(j)) = fronts%node(j)
            factor%scaling(work%position(j)) = work%scaling(j)
        end do
    end subroutine number_by_elimination
end module e04shim_kkt_multifrontal
