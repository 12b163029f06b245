!> 8 threads make 200 solves each, every fourth with another inside it, and compare their bits with a serial run's.
module nesting
  use, intrinsic :: iso_c_binding, only: c_null_ptr, c_ptr
  use jobs, only: answer, job, require, run_job, solver_from_arguments
  use nag_library, only: e04stf, e04stu, e04stv, e04stw, e04stx, e04sty, e04stz, wp => nag_wp
  use scenarios, only: every_scenario
  implicit none
  private
  public :: solve_and_compare, solve_inside

  type(answer), public :: serial(size(every_scenario))
  integer, public :: solves = 0, nested_solves = 0

contains

  recursive subroutine solve_and_compare(number, log_unit, nests)
    integer, intent(in) :: number, log_unit
    logical, intent(in) :: nests
    type(job) :: work
    type(answer) :: found

    work = job(every_scenario(number), solver_from_arguments(), log_unit=log_unit)
    if (nests) work%at_first_step => solve_inside
    found = run_job(work)
    call require(found%fingerprint == serial(number)%fingerprint .and. found%iterations == serial(number)%iterations, &
                 "not the serial result: "//work%plan%name)
  end subroutine solve_and_compare

  recursive subroutine solve_inside(handle)
    type(c_ptr), intent(in) :: handle
    real(wp) :: x(6), u(1), rinfo(32), stats(32), ruser(1)
    integer :: iuser(1), ifail, ticket

    x = 0
    ifail = 1
    call e04stf(handle, e04stv, e04stw, e04stx, e04sty, e04stz, e04stu, size(x), x, 0, u, rinfo, stats, iuser, ruser, &
                c_null_ptr, ifail)
    call require(ifail == 2, "a second solve on a running handle was not refused")
    !$omp atomic capture
    nested_solves = nested_solves + 1
    ticket = nested_solves
    !$omp end atomic
    call solve_and_compare(1 + mod(ticket, size(serial)), -1, nests=.false.)
  end subroutine solve_inside

end module nesting

program threads
  use jobs, only: job, run_job, solver_from_arguments
  use nesting, only: nested_solves, serial, solve_and_compare, solves
  use omp_lib, only: omp_get_thread_num
  use scenarios, only: every_scenario
  implicit none
  integer :: i, me, log_unit

  do i = 1, size(every_scenario)
    serial(i) = run_job(job(every_scenario(i), solver_from_arguments()))
  end do

  !$omp parallel num_threads(8) default(none) private(i, me, log_unit) shared(solves)
  me = omp_get_thread_num()
  log_unit = merge(20 + me, -1, mod(me, 2) == 0)  ! into fort.20 and so on
  do i = 1, 200
    call solve_and_compare(1 + mod(5*me + i, size(every_scenario)), log_unit, nests=mod(i, 4) == 0)
    !$omp atomic
    solves = solves + 1
  end do
  !$omp end parallel
  write (*, "(i0, 1x, i0)") solves, nested_solves
end program threads
