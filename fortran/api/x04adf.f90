!> Closes a unit.
recursive subroutine x04adf(iounit, ifail)
  use e04shim_failure, only: failure
  use e04shim_files, only: close_unit
  use e04shim_ifail, only: set_ifail
  implicit none
  integer, intent(in) :: iounit
  integer, intent(inout) :: ifail
  type(failure) :: error

  call close_unit(iounit, error)
  call set_ifail("x04adf", error, ifail)
end subroutine x04adf
