!> Connects a unit to a file. MODE is 0 to read, 1 to write and 2 to append.
recursive subroutine x04acf(iounit, file, mode, ifail)
  use e04shim_failure, only: failure
  use e04shim_files, only: open_unit
  use e04shim_ifail, only: set_ifail
  implicit none
  integer, intent(in) :: iounit, mode
  character(len=*), intent(in) :: file
  integer, intent(inout) :: ifail
  type(failure) :: error

  call open_unit(iounit, file, mode, error)
  call set_ifail("x04acf", error, ifail)
end subroutine x04acf
