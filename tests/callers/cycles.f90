!> Creates, solves and frees as many problems as the second argument says; every other solve fails.
!> Prints the bytes that malloc has handed out after each tenth.
program cycles
  use, intrinsic :: iso_c_binding, only: c_size_t
  use jobs, only: answer, job, run_job, solver_from_arguments
  use scenarios, only: failing, solvable
  implicit none

  type, bind(c) :: heap_summary
    integer(c_size_t) :: skipped(4), mapped, skipped_too(2), in_use, rest(2)
  end type heap_summary

  interface
    type(heap_summary) function mallinfo2() bind(c)
      import :: heap_summary
      implicit none
    end function mallinfo2
  end interface

  integer, parameter :: log_unit = 20
  type(heap_summary) :: heap
  type(answer) :: found
  character(len=12) :: argument
  integer :: i, total

  argument = "100"
  if (command_argument_count() > 1) call get_command_argument(2, argument)
  read (argument, *) total
  open (log_unit, status="scratch", action="readwrite")
  do i = 1, total/2
    rewind (log_unit)
    found = run_job(job(solvable(1 + mod(i, size(solvable))), solver_from_arguments(), log_unit=log_unit))
    found = run_job(job(failing(1 + mod(i, size(failing))), solver_from_arguments()))
    if (mod(i, total/20) /= 0) cycle
    heap = mallinfo2()
    write (*, "(i0)") heap%in_use + heap%mapped
  end do
end program cycles
