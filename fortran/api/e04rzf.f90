!> Frees a problem and nulls its handle.
recursive subroutine e04rzf(handle, ifail)
  use, intrinsic :: iso_c_binding, only: c_ptr
  use e04shim_failure, only: failure
  use e04shim_ifail, only: set_ifail
  use e04shim_registry, only: free_handle
  implicit none
  type(c_ptr), intent(inout) :: handle
  integer, intent(inout) :: ifail
  type(failure) :: error

  call free_handle(handle, error)
  call set_ifail("e04rzf", error, ifail)
end subroutine e04rzf
