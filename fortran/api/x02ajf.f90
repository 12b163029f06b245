!> The machine precision: half the gap between 1 and the next real.
function x02ajf()
  use e04shim_numbers, only: unit_roundoff
  use nag_precisions, only: nag_wp
  implicit none
  real(nag_wp) :: x02ajf

  x02ajf = unit_roundoff
end function x02ajf
