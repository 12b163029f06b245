!> E04RYF: prints the parts of a problem that a list of keywords asks for.
module e04shim_printing
  use e04shim_failure, only: failure, fail, failed, ifail_bad_keyword, ifail_write_error
  use e04shim_problem, only: problem, check_count
  use e04shim_output, only: output, flush_output
  use e04shim_sections, only: print_section, section_keywords
  use e04shim_text, only: text, append, append_filled, equal_ignoring_case, nl
  use e04shim_words, only: squeeze
  implicit none
  private
  public :: print_problem

contains

  recursive subroutine print_problem(model, nout, cmdstr, error)
    type(problem), intent(in) :: model
    integer, intent(in) :: nout
    character(len=*), intent(in) :: cmdstr
    type(failure), intent(inout) :: error
    type(output) :: destination
    integer :: next, section

    call check_count("NOUT", nout, 0, error)
    if (.not. failed(error)) call check_keywords(cmdstr, error)
    if (failed(error)) return

    destination%unit = nout
    next = 1
    do while (next <= len(cmdstr))
      call read_keyword(cmdstr, next, section, error)
      if (section > 0) call print_section(model, section, destination)
    end do
    call flush_output(destination)
    if (destination%status /= 0) then
      call fail(error, ifail_write_error, "Writing to unit {} failed."//nl//"{}", nout, destination%cause)
    end if
  end subroutine print_problem

  subroutine check_keywords(cmdstr, error)
    character(len=*), intent(in) :: cmdstr
    type(failure), intent(inout) :: error
    integer :: next, section
    logical :: has_keyword

    has_keyword = .false.
    next = 1
    do while (next <= len(cmdstr) .and. .not. failed(error))
      call read_keyword(cmdstr, next, section, error)
      if (section > 0) has_keyword = .true.
    end do
    if (has_keyword .and. .not. failed(error)) return

    if (.not. failed(error)) call fail(error, ifail_bad_keyword, "CMDSTR holds no keyword.")
    call append_filled(error%message, nl//"The keywords are: {}", section_keywords(1))
    do section = 2, size(section_keywords)
      call append_filled(error%message, ", {}", section_keywords(section))
    end do
    call append(error%message, ".")
  end subroutine check_keywords

  !> Reads from `next` up to a separator. `section` is 0 for an empty item.
  subroutine read_keyword(cmdstr, next, section, error)
    character(len=*), intent(in) :: cmdstr
    integer, intent(inout) :: next
    integer, intent(out) :: section
    type(failure), intent(inout) :: error
    type(text) :: keyword, typed, known
    integer :: length

    length = scan(cmdstr(next:), ",;") - 1
    if (length < 0) length = len(cmdstr) - next + 1
    call squeeze(cmdstr(next:next + length - 1), keyword)
    next = next + length + 1

    call drop_blanks(keyword%chars(:keyword%length), typed)
    do section = size(section_keywords), 1, -1
      call drop_blanks(section_keywords(section), known)
      if (equal_ignoring_case(typed%chars(:typed%length), known%chars(:known%length))) return
    end do
    if (keyword%length > 0) then
      call fail(error, ifail_bad_keyword, "CMDSTR holds the unknown keyword '{}'.", keyword%chars(:keyword%length))
    end if
  end subroutine read_keyword

  pure subroutine drop_blanks(chars, joined)
    character(len=*), intent(in) :: chars
    type(text), intent(out) :: joined
    integer :: i

    do i = 1, len(chars)
      if (chars(i:i) /= " ") call append(joined, chars(i:i))
    end do
  end subroutine drop_blanks

end module e04shim_printing
