!> Arrays that grow, since delayed pivots make the analysis only an estimate.
module e04shim_kkt_storage
  use e04shim_kkt_constants, only: dp, long, kkt_no_memory
  implicit none
  private
  public :: reserve

  !> Makes room for `needed` elements and keeps the first `kept`. Only a failure changes status.
  interface reserve
    module procedure reserve_reals, reserve_integers
  end interface reserve

contains

  subroutine reserve_reals(array, needed, kept, status)
    real(dp), allocatable, intent(inout) :: array(:)
    integer(long), intent(in) :: needed, kept
    integer, intent(inout) :: status
    real(dp), allocatable :: larger(:)
    integer :: stat

    if (allocated(array)) then
      if (size(array, kind=long) >= needed) return
      if (kept == 0) deallocate (array)
    end if
    allocate (larger(needed + needed/2), stat=stat)
    if (stat /= 0) then
      status = kkt_no_memory
      return
    end if
    if (kept > 0) larger(:kept) = array(:kept)
    call move_alloc(larger, array)
  end subroutine reserve_reals

  subroutine reserve_integers(array, needed, kept, status)
    integer, allocatable, intent(inout) :: array(:)
    integer(long), intent(in) :: needed, kept
    integer, intent(inout) :: status
    integer, allocatable :: larger(:)
    integer :: stat

    if (allocated(array)) then
      if (size(array, kind=long) >= needed) return
      if (kept == 0) deallocate (array)
    end if
    allocate (larger(needed + needed/2), stat=stat)
    if (stat /= 0) then
      status = kkt_no_memory
      return
    end if
    if (kept > 0) larger(:kept) = array(:kept)
    call move_alloc(larger, array)
  end subroutine reserve_integers
end module e04shim_kkt_storage
