!> Gets (IFLAG = 0) or sets (IFLAG = 1) the unit for error messages. A negative unit is silent.
subroutine x04aaf(iflag, nerr)
  use e04shim_output, only: error_message_unit, get_or_set_unit
  implicit none
  integer, intent(in) :: iflag
  integer, intent(inout) :: nerr

  call get_or_set_unit(iflag, nerr, error_message_unit)
end subroutine x04aaf
