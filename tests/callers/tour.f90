!> Every scenario with its log and messages, then arguments whose very comparison could raise an exception.
!> Runs in the environment's locale, and says on the error unit what that is and whether exceptions are trapped.
program tour
  use, intrinsic :: ieee_exceptions, only: ieee_get_halting_mode, ieee_usual
  use, intrinsic :: iso_c_binding, only: c_associated, c_char, c_f_pointer, c_int, c_int64_t, c_null_char, c_null_ptr, &
                                         c_ptr
  use, intrinsic :: iso_fortran_env, only: error_unit, output_unit
  use jobs, only: answer, job, require, run_job, solver_from_arguments
  use nag_library, only: e04raf, e04ref, e04rff, e04rhf, e04rjf, e04rkf, e04ryf, e04rzf, e04stf, e04stu, e04stv, &
                         e04stw, e04stx, e04sty, e04stz, e04zmf, wp => nag_wp
  use scenarios, only: every_scenario, scenario
  implicit none

  interface
    type(c_ptr) function setlocale(category, name) bind(c)
      import :: c_char, c_int, c_ptr
      implicit none
      integer(c_int), value :: category
      character(kind=c_char), intent(in) :: name(*)
    end function setlocale

    type(c_ptr) function localeconv() bind(c)
      import :: c_ptr
      implicit none
    end function localeconv
  end interface

  integer(c_int), parameter :: lc_all = 6
  type(answer) :: found
  type(c_ptr) :: handle
  integer :: i, ifail

  if (.not. c_associated(setlocale(lc_all, c_null_char))) write (error_unit, "(a)") "The locale is not installed."
  do i = 1, size(every_scenario)
    write (*, "(/, 2a)") "== ", trim(every_scenario(i)%name)
    found = run_job(job(every_scenario(i), solver_from_arguments(), log_unit=output_unit, ifail_on_entry=-1))
    write (*, "(a, 2(1x, i0), es24.16, 1x, z16)") "result", found
  end do
  found = run_job(job(scenario("fullest log"), solver_from_arguments(), n=2, log_unit=output_unit, print_level=5))

  ifail = 0
  call e04raf(handle, 1, ifail)
  call pass_odd_numbers()
  call pass_odd_options()
  call solve_at_the_edge_of_the_range()
  ifail = 0
  call e04rzf(handle, ifail)
  call describe_environment()

contains

  subroutine pass_odd_numbers()
    ! A quiet NaN, a signalling one, and infinity.
    integer(c_int64_t), parameter :: bits(3) = [int(z"7FF8000000000000", c_int64_t), &
                                                int(z"7FF0000000000001", c_int64_t), &
                                                int(z"7FF0000000000000", c_int64_t)]
    real(wp) :: odd(1), one(1), u(1), rinfo(32), stats(32), ruser(1)
    integer :: k, idlc, codes(7), iuser(1)

    one = 1
    idlc = 0
    do k = 1, size(bits)
      odd = transfer(bits(k), odd)
      codes = -1
      call e04rhf(handle, 1, odd, one, codes(1))
      call e04rkf(handle, 1, odd, odd, 1, [1], [1], codes(2))
      call e04rjf(handle, 1, odd, one, 1, [1], [1], one, idlc, codes(3))
      call e04rjf(handle, 1, one, one, 1, [1], [1], odd, idlc, codes(4))
      call e04ref(handle, 1, odd, codes(5))
      call e04rff(handle, 1, [1], one, 1, [1], [1], odd, codes(6))
      call e04stf(handle, e04stv, e04stw, e04stx, e04sty, e04stz, e04stu, 1, odd, 0, u, rinfo, stats, iuser, ruser, &
                  c_null_ptr, codes(7))
      call require(all(codes == [10, 10, 10, 10, 10, 10, 25]), "a number that is not finite got the wrong IFAIL")
    end do
  end subroutine pass_odd_numbers

  subroutine pass_odd_options()
    call set("Time Limit = 1e999", 16)
    call set("Time Limit = 1e-999", 16)
    call set("Time Limit = NaN", 13)
    call set("Time Limit = 2,5", 13)
    call set("Stop Tolerance 1 = 4.9e-324", 16)
    call set("Outer Iteration Limit = "//repeat("9", 400), 15)
    call set("Ipopt mu_init = -1.5e308", 16)
    call set("Ipopt bound_frac = 0.75", 16)
    call set("Ipopt mu_int = 0.5", 11)
    call set("Ipopt mu_max = 1.7976931348623157e308", 0)
    call set("Time Limit = 1.7976931348623157e308", 0)
    call set("Infinite Bound Size = 1.7976931348623157e308", 0)
    call set(solver_from_arguments(), 0)
  end subroutine pass_odd_options

  subroutine set(option, expected)
    character(len=*), intent(in) :: option
    integer, intent(in) :: expected

    ifail = -1
    call e04zmf(handle, option, ifail)
    call require(ifail == expected, "the wrong IFAIL for "//option)
  end subroutine set

  !> The objective overflows at the start.
  subroutine solve_at_the_edge_of_the_range()
    real(wp) :: x(1), u(2), rinfo(32), stats(32), ruser(1)
    integer :: iuser(1)

    ifail = 0
    call e04rhf(handle, 1, [tiny(1.0_wp)], [huge(1.0_wp)/2], ifail)
    call e04rff(handle, 1, [1], [huge(1.0_wp)], 1, [1], [1], [huge(1.0_wp)], ifail)
    call e04ryf(handle, output_unit, "Objective, Simple bounds, Options", ifail)
    x = 1.0e300_wp
    ifail = -1
    call e04stf(handle, e04stv, e04stw, e04stx, e04sty, e04stz, e04stu, 1, x, 2, u, rinfo, stats, iuser, ruser, &
                c_null_ptr, ifail)
    call require(ifail == 25, "an overflow got the wrong IFAIL")
  end subroutine solve_at_the_edge_of_the_range

  subroutine describe_environment()
    type(c_ptr), pointer :: first_member
    character(kind=c_char), pointer :: decimal_point
    logical :: halts(size(ieee_usual))

    call c_f_pointer(localeconv(), first_member)
    call c_f_pointer(first_member, decimal_point)
    call ieee_get_halting_mode(ieee_usual, halts)
    write (error_unit, "(3a, 3l1)") "decimal point '", decimal_point, "', traps ", halts
  end subroutine describe_environment

end program tour
