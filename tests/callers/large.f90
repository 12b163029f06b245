!> One scenario (the third argument) at a given size (the second). Logs Ipopt's timings, then the peak of memory.
program large
  use, intrinsic :: iso_fortran_env, only: output_unit
  use jobs, only: answer, job, run_job, solver_from_arguments
  use scenarios, only: scenario
  implicit none
  character(len=80) :: line, name
  type(answer) :: found
  integer :: n, process
  real :: seconds

  line = "2000"
  name = "plain"
  if (command_argument_count() > 1) call get_command_argument(2, line)
  if (command_argument_count() > 2) call get_command_argument(3, name)
  read (line, *) n
  found = run_job(job(scenario(name, 0, "Stats Time = Yes"), solver_from_arguments(), n=n, log_unit=output_unit))
  call cpu_time(seconds)
  write (*, "(a, f0.4)") "Processor seconds: ", seconds

  open (newunit=process, file="/proc/self/status", action="read")
  do while (index(line, "VmHWM:") /= 1)
    read (process, "(a)") line
  end do
  write (*, "(a)") trim(line)
end program large
