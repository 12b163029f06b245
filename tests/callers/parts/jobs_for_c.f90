!> The scenarios, for callers that need C. jobs.h declares this.
module jobs_for_c
  use, intrinsic :: iso_c_binding, only: c_char, c_f_procpointer, c_funptr, c_int, c_int64_t, c_null_char
  use chain, only: visit
  use jobs, only: answer, job, notice, run_job
  use scenarios, only: every_scenario
  implicit none
  private
  public :: run_scenario

contains

  recursive integer(c_int64_t) function run_scenario(number, solver, n, log_unit, at_first_step, on_no_memory) &
    bind(c) result(fingerprint)
    integer(c_int), value :: number, n, log_unit
    character(kind=c_char), intent(in) :: solver(*)
    type(c_funptr), value :: at_first_step, on_no_memory
    procedure(visit), pointer :: visitor
    procedure(notice), pointer :: listener
    type(job) :: work
    type(answer) :: found
    integer :: i

    work = job(every_scenario(number + 1), "", n=n, log_unit=log_unit)
    do i = 1, len(work%solver)
      if (solver(i) == c_null_char) exit
      work%solver(i:i) = solver(i)
    end do
    call c_f_procpointer(at_first_step, visitor)
    call c_f_procpointer(on_no_memory, listener)
    work%at_first_step => visitor
    work%on_no_memory => listener
    found = run_job(work)
    fingerprint = found%fingerprint
  end function run_scenario

end module jobs_for_c
