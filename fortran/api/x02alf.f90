!> The largest real.
function x02alf()
  use nag_precisions, only: nag_wp
  implicit none
  real(nag_wp) :: x02alf

  x02alf = huge(1.0_nag_wp)
end function x02alf
