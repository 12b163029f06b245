!> Makes an empty problem with NVAR variables, and returns its handle.
recursive subroutine e04raf(handle, nvar, ifail)
  use, intrinsic :: iso_c_binding, only: c_ptr
  use e04shim_failure, only: failure
  use e04shim_ifail, only: set_ifail
  use e04shim_registry, only: create_handle
  implicit none
  type(c_ptr), intent(out) :: handle
  integer, intent(in) :: nvar
  integer, intent(inout) :: ifail
  type(failure) :: error

  call create_handle(handle, nvar, error)
  call set_ifail("e04raf", error, ifail)
end subroutine e04raf
