!> The module that legacy programs USE: each routine under its short name and its long one, and the kind nag_wp.
module nag_library
  use e04shim_interfaces, only: nag_wp, e04raf, e04ref, e04rff, e04rgf, e04rhf, e04rjf, e04rkf, e04rlf, e04ryf, &
    e04rzf, e04stf, e04stu, e04stv, e04stw, e04stx, e04sty, e04stz, e04zmf, e04znf, &
    e04zpf, x02ajf, x02alf, x04aaf, x04abf, x04acf, x04adf
  use e04shim_interfaces, only: nagf_opt_handle_init => e04raf
  use e04shim_interfaces, only: nagf_opt_handle_set_linobj => e04ref
  use e04shim_interfaces, only: nagf_opt_handle_set_quadobj => e04rff
  use e04shim_interfaces, only: nagf_opt_handle_set_nlnobj => e04rgf
  use e04shim_interfaces, only: nagf_opt_handle_set_simplebounds => e04rhf
  use e04shim_interfaces, only: nagf_opt_handle_set_linconstr => e04rjf
  use e04shim_interfaces, only: nagf_opt_handle_set_nlnconstr => e04rkf
  use e04shim_interfaces, only: nagf_opt_handle_set_nlnhess => e04rlf
  use e04shim_interfaces, only: nagf_opt_handle_print => e04ryf
  use e04shim_interfaces, only: nagf_opt_handle_free => e04rzf
  use e04shim_interfaces, only: nagf_opt_handle_solve_ipopt => e04stf
  use e04shim_interfaces, only: nagf_opt_handle_opt_set => e04zmf
  use e04shim_interfaces, only: nagf_opt_handle_opt_get => e04znf
  use e04shim_interfaces, only: nagf_opt_handle_opt_set_file => e04zpf
  use e04shim_interfaces, only: nagf_machine_precision => x02ajf
  use e04shim_interfaces, only: nagf_machine_real_largest => x02alf
  use e04shim_interfaces, only: nagf_file_set_unit_error => x04aaf
  use e04shim_interfaces, only: nagf_file_set_unit_advisory => x04abf
  use e04shim_interfaces, only: nagf_file_open => x04acf
  use e04shim_interfaces, only: nagf_file_close => x04adf
  implicit none
  public
end module nag_library
