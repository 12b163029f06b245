!> Gets one option. OPTYPE says where its value is: 1 IVALUE, 2 RVALUE, 3 CVALUE.
recursive subroutine e04znf(handle, optstr, ivalue, rvalue, cvalue, optype, ifail)
  use, intrinsic :: iso_c_binding, only: c_ptr
  use e04shim_failure, only: failure, failed
  use e04shim_ifail, only: set_ifail
  use e04shim_option_listing, only: get_option
  use e04shim_registry, only: claimed_problem, claim, for_reading, release
  use nag_precisions, only: nag_wp
  implicit none
  type(c_ptr), intent(in) :: handle
  character(len=*), intent(in) :: optstr
  integer, intent(out) :: ivalue, optype
  real(nag_wp), intent(out) :: rvalue
  character(len=*), intent(out) :: cvalue
  integer, intent(inout) :: ifail
  type(claimed_problem) :: claimed
  type(failure) :: error

  call claim(handle, for_reading, claimed, error)
  if (.not. failed(error)) call get_option(claimed%model%options, optstr, ivalue, rvalue, cvalue, optype, error)
  call release(claimed)
  call set_ifail("e04znf", error, ifail)
end subroutine e04znf
