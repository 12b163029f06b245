!> The layout of each section that E04RYF prints.
module e04shim_sections
  use e04shim_bounds, only: bounds
  use e04shim_numbers, only: wp, long, is_finite
  use e04shim_option_listing, only: list_options
  use e04shim_output, only: output, write_filled, write_line
  use e04shim_pattern, only: pattern
  use e04shim_problem, only: problem, multiplier_count, no_objective, nonlinear_objective
  use e04shim_text, only: text, append, append_filled, append_right, pad_to
  implicit none
  private
  public :: print_section

  character(len=*), parameter, public :: section_keywords(11) = [character(len=30) :: &
    "Overview", "Objective", "Simple bounds", "Linear constraints bounds", "Linear constraints detailed", &
    "Nonlinear constraints bounds", "Nonlinear constraints detailed", "Matrix constraints", &
    "Matrix constraints detailed", "Multipliers sizes", "Options"]

  character(len=*), parameter :: undefined = "not defined yet"

contains

  recursive subroutine print_section(model, section, out)
    type(problem), intent(in) :: model
    integer, intent(in) :: section
    type(output), intent(inout) :: out

    select case (section_keywords(section))
    case ("Objective")
      call write_line(out, " Objective function")
    case ("Options")
      call write_line(out, " Option settings")
    case default
      call write_filled(out, " {}", section_keywords(section))
    end select

    select case (section_keywords(section))
    case ("Overview")
      call print_overview(model, out)
    case ("Objective")
      call print_objective(model, out)
    case ("Simple bounds")
      call print_bounds(model%variable_bounds, "X_", out)
    case ("Linear constraints bounds")
      call print_bounds(model%linear_bounds, "LC_", out)
    case ("Linear constraints detailed")
      if (model%linear_bounds%count == 0) call write_line(out, "   "//undefined)
      if (model%linear_bounds%count > 0) call print_matrix("B", model%linear_pattern, model%linear_coefficients, out)
    case ("Nonlinear constraints bounds")
      call print_bounds(model%nonlinear_bounds, "NC_", out)
    case ("Nonlinear constraints detailed")
      call print_jacobian_pattern(model%jacobian_pattern, out)
    case ("Multipliers sizes")
      call print_field("Simple bounds:", 2_long*model%variable_bounds%count, out)
      call print_field("Linear constraints:", 2_long*model%linear_bounds%count, out)
      call print_field("Nonlinear constraints:", 2_long*model%nonlinear_bounds%count, out)
      call print_field("NNZU:", multiplier_count(model), out)
    case ("Options")
      call list_options(model%options, out)
    case default
      call write_line(out, "   "//undefined)
    end select
  end subroutine print_section

  recursive subroutine print_overview(model, out)
    type(problem), intent(in) :: model
    type(output), intent(inout) :: out
    character(len=*), parameter :: kinds(0:3) = [character(len=15) :: undefined, "linear", "quadratic", "nonlinear"]

    if (model%is_frozen) then
      call print_field("Status:", "The solver has been called; the problem is frozen.", out)
    else
      call print_field("Status:", "Problem and option settings are editable.", out)
    end if
    call print_field("No of variables:", model%nvar, out)
    call print_field("Objective function:", kinds(model%objective_kind), out)
    call print_field("Simple bounds:", merge("defined        ", undefined, model%variable_bounds%count > 0), out)
    call print_count("Linear constraints:", model%linear_bounds%count, out)
    call print_count("Nonlinear constraints:", model%nonlinear_bounds%count, out)
    call print_field("Matrix constraints:", undefined, out)
  end subroutine print_overview

  recursive subroutine print_count(label, count, out)
    character(len=*), intent(in) :: label
    integer, intent(in) :: count
    type(output), intent(inout) :: out

    if (count == 0) call print_field(label, undefined, out)
    if (count > 0) call print_field(label, count, out)
  end subroutine print_count

  recursive subroutine print_field(label, value, out)
    character(len=*), intent(in) :: label
    class(*), intent(in) :: value
    type(output), intent(inout) :: out
    type(text) :: line

    call append_filled(line, "   {}", label)
    call pad_to(line, 28)
    call append_filled(line, "{}", value)
    call write_line(out, line%chars(:line%length))
  end subroutine print_field

  recursive subroutine print_objective(model, out)
    type(problem), intent(in) :: model
    type(output), intent(inout) :: out
    type(text) :: line
    integer :: k

    if (model%objective_kind == no_objective) then
      call write_line(out, "   "//undefined)
    else if (model%objective_kind == nonlinear_objective) then
      call write_line(out, "   nonlinear, with the gradient's pattern")
      do k = 1, model%gradient_count
        call write_filled(out, "   FDX({}): variable {}", k, model%gradient_indices(k))
      end do
    else
      call write_line(out, "   linear part")
      do k = 1, model%gradient_count
        if (.not. abs(model%linear_term(k)) > 0) cycle
        line%length = 0
        call append(line, "   c(")
        call append_right(line, model%gradient_indices(k), 7)
        call finish_coefficient(line, model%linear_term(k), out)
      end do
      if (model%quadratic_pattern%count == 0) return
      call write_line(out, "   quadratic part")
      call print_matrix("H", model%quadratic_pattern, model%quadratic_term, out)
    end if
  end subroutine print_objective

  recursive subroutine print_matrix(name, positions, values, out)
    character(len=*), intent(in) :: name
    type(pattern), intent(in) :: positions
    real(wp), intent(in) :: values(:)
    type(output), intent(inout) :: out
    type(text) :: line
    integer :: k

    do k = 1, positions%count
      line%length = 0
      call append_filled(line, "   {}(", name)
      call append_right(line, positions%rows(k), 7)
      call append(line, ",")
      call append_right(line, positions%columns(k), 7)
      call finish_coefficient(line, values(k), out)
    end do
  end subroutine print_matrix

  recursive subroutine finish_coefficient(line, value, out)
    type(text), intent(inout) :: line
    real(wp), intent(in) :: value
    type(output), intent(inout) :: out

    call append(line, ") = ")
    call append_rounded(line, value, "(es9.2)", "(es10.2e3)")
    call append(line, ",")
    call write_line(out, line%chars(:line%length))
  end subroutine finish_coefficient

  recursive subroutine print_jacobian_pattern(positions, out)
    type(pattern), intent(in) :: positions
    type(output), intent(inout) :: out
    integer :: k

    if (positions%count == 0) call write_line(out, "   "//undefined)
    do k = 1, positions%count
      call write_filled(out, "   GDX({}): row {}, column {}", k, positions%rows(k), positions%columns(k))
    end do
  end subroutine print_jacobian_pattern

  recursive subroutine print_bounds(limits, symbol, out)
    type(bounds), intent(in) :: limits
    character(len=*), intent(in) :: symbol
    type(output), intent(inout) :: out
    type(text) :: line
    integer :: j

    if (limits%count == 0) call write_line(out, "   "//undefined)
    do j = 1, limits%count
      line%length = 0
      call append(line, "   ")
      if (is_finite(limits%lower(j))) then
        call append_rounded(line, limits%lower(j), "(es10.3)", "(es11.3e3)")
        call append(line, " <= ")
      end if
      call pad_to(line, 17)
      call append(line, symbol)
      call append_right(line, j, 7)
      if (is_finite(limits%upper(j))) then
        call append(line, " <= ")
        call append_rounded(line, limits%upper(j), "(es10.3)", "(es11.3e3)")
      end if
      call write_line(out, line%chars(:line%length))
    end do
  end subroutine print_bounds

  !> `wide_format` serves three-digit exponents, from which `usual_format` would drop the E.
  subroutine append_rounded(line, value, usual_format, wide_format)
    type(text), intent(inout) :: line
    real(wp), intent(in) :: value
    character(len=*), intent(in) :: usual_format, wide_format
    character(len=11) :: field

    write (field, usual_format) value
    if (index(field, "E") == 0) write (field, wide_format) value
    call append(line, field(:len_trim(field)))
  end subroutine append_rounded

end module e04shim_sections
