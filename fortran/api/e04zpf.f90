!> Sets options from the file that is open on unit INFILE.
recursive subroutine e04zpf(handle, infile, ifail)
  use, intrinsic :: iso_c_binding, only: c_ptr
  use e04shim_failure, only: failure, failed
  use e04shim_ifail, only: set_ifail
  use e04shim_option_file, only: read_option_file
  use e04shim_registry, only: claimed_problem, claim, for_options, release
  implicit none
  type(c_ptr), intent(in) :: handle
  integer, intent(in) :: infile
  integer, intent(inout) :: ifail
  type(claimed_problem) :: claimed
  type(failure) :: error

  call claim(handle, for_options, claimed, error)
  if (.not. failed(error)) call read_option_file(claimed%model%options, infile, error)
  call release(claimed)
  call set_ifail("e04zpf", error, ifail)
end subroutine e04zpf
