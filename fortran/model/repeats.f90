!> Finds a repeated position in a coordinate list, in time and memory linear in its length alone.
!>
!> Positions are dealt by their hash into buckets small enough for the cache; each bucket then goes through one
!> open-addressing table. A single table over a large pattern would miss the cache on every entry.
module e04shim_repeats
  use, intrinsic :: iso_c_binding, only: c_loc
  use e04shim_huge_pages, only: prefer_huge_pages
  use e04shim_numbers, only: long
  implicit none
  private
  public :: find_repeat

  integer, parameter :: hash_bits = 31, most_bucket_bits = 11, bucket_size_bits = 13
  integer(long), parameter :: hash_mask = 2_long**hash_bits - 1

contains

  !> Indices are positive. `row` is 0 if nothing repeats; `status` is that of the allocations.
  subroutine find_repeat(count, rows, columns, row, column, status)
    integer, intent(in) :: count, rows(count), columns(count)
    integer, intent(out) :: row, column, status
    integer(long), allocatable, target :: keys(:)
    integer, allocatable :: table(:)
    integer(long) :: ends(-1:2**most_bucket_bits - 1), repeated
    integer :: bucket_bits, bucket, largest

    row = 0
    column = 0
    status = 0
    if (is_sorted(count, rows, columns) .or. is_sorted(count, columns, rows)) return

    bucket_bits = min(most_bucket_bits, max(0, bits_to_hold(count) - bucket_size_bits))
    allocate (keys(count), stat=status)
    if (status /= 0) return
    call prefer_huge_pages(c_loc(keys(1)), 8_long*count)
    call deal(count, rows, columns, bucket_bits, keys, ends, largest)
    allocate (table(0:table_size(largest) - 1), stat=status)
    if (status /= 0) return

    do bucket = 0, 2**bucket_bits - 1
      repeated = first_repeat(int(ends(bucket) - ends(bucket - 1)), keys(ends(bucket - 1) + 1:ends(bucket)), table)
      if (repeated == 0) cycle
      row = int(ishft(repeated, -32))
      column = int(iand(repeated, hash_mask))
      return
    end do
  end subroutine find_repeat

  pure logical function is_sorted(count, major, minor)
    integer, intent(in) :: count, major(count), minor(count)
    integer :: i

    is_sorted = .false.
    do i = 1, count - 1
      if (key_of(major(i + 1), minor(i + 1)) <= key_of(major(i), minor(i))) return
    end do
    is_sorted = .true.
  end function is_sorted

  !> Afterwards bucket b is keys(ends(b - 1) + 1:ends(b)).
  pure subroutine deal(count, rows, columns, bucket_bits, keys, ends, largest)
    integer, intent(in) :: count, rows(count), columns(count), bucket_bits
    integer(long), intent(out) :: keys(count), ends(-1:2**bucket_bits - 1)
    integer, intent(out) :: largest
    integer(long) :: i, key, bucket, held, dealt
    integer :: shift

    shift = hash_bits - bucket_bits
    ends = 0
    do i = 1, count
      bucket = ishft(hash_of(key_of(rows(i), columns(i))), -shift)
      ends(bucket) = ends(bucket) + 1
    end do
    largest = int(maxval(ends))

    dealt = 0
    do bucket = 0, 2**bucket_bits - 1
      held = ends(bucket)
      ends(bucket) = dealt
      dealt = dealt + held
    end do
    do i = 1, count
      key = key_of(rows(i), columns(i))
      bucket = ishft(hash_of(key), -shift)
      ends(bucket) = ends(bucket) + 1
      keys(ends(bucket)) = key
    end do
  end subroutine deal

  !> The first key that comes twice, or 0.
  integer(long) function first_repeat(count, keys, table) result(repeated)
    integer, intent(in) :: count
    integer(long), intent(in) :: keys(count)
    integer, intent(out) :: table(0:table_size(count) - 1)
    integer(long) :: i, slot, mask

    mask = table_size(count) - 1
    table = 0
    do i = 1, count
      repeated = keys(i)
      slot = iand(hash_of(repeated), mask)
      do while (table(slot) /= 0)
        if (keys(table(slot)) == repeated) return
        slot = iand(slot + 1, mask)
      end do
      table(slot) = int(i)
    end do
    repeated = 0
  end function first_repeat

  !> A power of two. Nearly empty while that fits the cache, since a collision costs a mispredicted branch.
  pure integer(long) function table_size(count)
    integer, intent(in) :: count

    table_size = 2_long**(bits_to_hold(count) + merge(3, 0, count < 2**15))
  end function table_size

  pure integer function bits_to_hold(count) result(bits)
    integer, intent(in) :: count

    bits = 0
    do while (2_long**bits <= count)
      bits = bits + 1
    end do
  end function bits_to_hold

  elemental integer(long) function key_of(major, minor)
    integer, intent(in) :: major, minor

    key_of = ishft(int(major, long), 32) + minor
  end function key_of

  !> Every product is of two numbers below 2**31, so nothing overflows.
  elemental integer(long) function hash_of(key) result(hash)
    integer(long), intent(in) :: key

    hash = ishft(key, -32)*1327217885_long + iand(key, hash_mask)*1621087129_long
    hash = iand(ieor(hash, ishft(hash, -29)), hash_mask)*1540483477_long
    hash = iand(ishft(hash, -20), hash_mask)
  end function hash_of

end module e04shim_repeats
