!> Gets (IFLAG = 0) or sets (IFLAG = 1) the unit for advisory output. A negative unit is silent.
subroutine x04abf(iflag, nadv)
  use e04shim_output, only: advisory_unit, get_or_set_unit
  implicit none
  integer, intent(in) :: iflag
  integer, intent(inout) :: nadv

  call get_or_set_unit(iflag, nadv, advisory_unit)
end subroutine x04abf
