!> Reads options from a file and sends two logs to its own units, between lines of its own.
module own_units_monitor
  use, intrinsic :: iso_c_binding, only: c_ptr
  use nag_library, only: nag_wp
  implicit none
  private
  public :: mon

contains

  subroutine mon(nvar, x, nnzu, u, inform, rinfo, stats, iuser, ruser, cpuser)
    integer, intent(in) :: nvar, nnzu
    real(nag_wp), intent(in) :: x(nvar), u(nnzu), rinfo(32), stats(32)
    integer, intent(inout) :: inform, iuser(*)
    real(nag_wp), intent(inout) :: ruser(*)
    type(c_ptr), intent(in) :: cpuser

    write (6, "(a, i0)") "mine ", nint(stats(1))
    write (iuser(1), "(a, i0)") "mine ", nint(stats(1))
  end subroutine mon

end module own_units_monitor

program own_units
  use, intrinsic :: iso_c_binding, only: c_null_ptr, c_ptr
  use nag_library, only: e04raf, e04ref, e04rhf, e04ryf, e04rzf, e04stf, e04stv, e04stw, e04stx, e04sty, e04stz, &
                         e04znf, e04zpf, nag_wp, x02ajf, x04acf, x04adf
  use own_units_monitor, only: mon
  implicit none
  integer, parameter :: options = 41, monitoring = 42
  type(c_ptr) :: handle
  real(nag_wp) :: x(1), u(2), rinfo(32), stats(32), ruser(1), rvalue
  character(len=40) :: cvalue, rest
  character(len=3) :: short
  integer :: iuser(1), ifail, ivalue, optype

  ifail = 0
  call x04acf(options, "own_units.opt", 1, ifail)
  write (options, "(a)") "Begin", " Monitoring File = 42", " Monitoring Level = 3", " Task = Maximize", "End", "my data"
  call x04adf(options, ifail)

  call e04raf(handle, 1, ifail)
  call e04ref(handle, 1, [1.0_nag_wp], ifail)
  call e04rhf(handle, 1, [x02ajf()], [2.0_nag_wp], ifail)
  open (options, file="own_units.opt", action="read")
  call e04zpf(handle, options, ifail)
  read (options, "(a)") rest
  close (options)

  call x04acf(monitoring, "own_units.log", 1, ifail)
  write (6, "(a)") "before"
  write (monitoring, "(a)") "before"
  x = 1
  iuser = monitoring
  call e04stf(handle, e04stv, e04stw, e04stx, e04sty, e04stz, mon, 1, x, 2, u, rinfo, stats, iuser, ruser, c_null_ptr, &
              ifail)
  write (6, "(a)") "after"
  write (monitoring, "(a)") "after"
  call x04adf(monitoring, ifail)

  call e04ryf(handle, 6, "Simple bounds", ifail)
  call e04znf(handle, "Task", ivalue, rvalue, cvalue, optype, ifail)
  write (6, "(a, '|', a, '|', i0, '|', f0.4)") trim(rest), cvalue, optype, x
  ifail = 1
  call e04znf(handle, "Task", ivalue, rvalue, short, optype, ifail)
  write (6, "(a, '|', i0)") short, ifail
  call e04rzf(handle, ifail)
end program own_units
