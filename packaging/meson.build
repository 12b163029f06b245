# Module files are of no use to any other compiler, or to gfortran after its format changes.
module_dir = get_option('includedir') / 'e04shim' / 'gfortran-' + fc.version().split('.')[0]

shared = shared_library(
  'e04shim',
  objects: library_objects,
  dependencies: library_dependencies + fortran_runtime,
  link_language: 'cpp',
  link_args: ['-Wl,--version-script=' + export_list, '-Wl,-z,noexecstack'],
  link_depends: export_list,
  version: meson.project_version(),
  install: true,
)
static_library('e04shim', objects: library_objects, install: true)

install_headers(header)
install_data(interface_sources, install_dir: get_option('datadir') / 'e04shim' / 'interfaces')
custom_target(
  'modules',
  input: interface_sources,
  output: ['nag_precisions.mod', 'e04shim_interfaces.mod', 'nag_library.mod'],
  command: [fc.cmd_array(), '-fsyntax-only', '-J', '@OUTDIR@', '@INPUT@'],
  install: true,
  install_dir: module_dir,
)

# The run path lets a program start from any prefix with no LD_LIBRARY_PATH.
import('pkgconfig').generate(
  name: 'e04shim',
  description: 'An open stand-in for E04RKF, E04STF and the routines around them',
  libraries: ['-L${libdir}', '-Wl,-rpath,${libdir}', '-le04shim'],
  libraries_private: library_dependencies + ['-lgfortran', '-lstdc++', '-lm'],
  extra_cflags: ['-I${prefix}/' + module_dir],
)
