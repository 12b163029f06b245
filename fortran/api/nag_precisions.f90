!> The real kind of every routine, under both names that legacy programs ask for.
module nag_precisions
  use, intrinsic :: iso_c_binding, only: c_double
  implicit none
  private

  integer, parameter, public :: nag_wp = c_double, wp = c_double
end module nag_precisions
