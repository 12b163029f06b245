# Module files are of no use to any other compiler, or to gfortran after its format changes.
module_dir = get_option('includedir') / 'e04shim' / 'gfortran-' + fc.version().split('.')[0]

shared_library(
  'e04shim',
  objects: library_objects,
  dependencies: library_dependencies + fortran_runtime,
  link_language: 'cpp',
  link_args: ['-Wl,--version-script=' + export_list, '-Wl,-z,noexecstack'],
  link_depends: export_list,
  version: meson.project_version(),
  install: true,
  install_rpath: ipopt_rpath,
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

# What a program adds to the static library. These stay shared, so each brings its own dependencies.
static_link_args = ipopt_link_args + ['-lipopt', '-lamd', '-lmetis', '-l' + blas.name()]
static_link_args += ['-lgfortran', '-lstdc++', '-lm', '-ldl', '-lpthread']

pkgconfig = import('pkgconfig')
description = 'An open stand-in for E04RKF, E04STF and the routines around them'
module_flag = '-I${prefix}/' + module_dir
# The run path lets a program start from any prefix with no LD_LIBRARY_PATH.
pkgconfig.generate(
  name: 'e04shim',
  description: description,
  libraries: ['-L${libdir}', '-Wl,-rpath,${libdir}', '-le04shim'],
  libraries_private: static_link_args,
  extra_cflags: module_flag,
)
# With --static alone, the linker would still prefer the shared library beside the archive.
pkgconfig.generate(
  name: 'e04shim-static',
  description: description + ', linked statically',
  libraries: ['-L${libdir}', '-l:libe04shim.a'] + static_link_args,
  extra_cflags: module_flag,
)

# Written by hand, since meson's own helpers need CMake to be installed.
cmake_dir = get_option('libdir') / 'cmake' / 'e04shim'
foreach name : ['e04shimConfig.cmake', 'e04shimConfigVersion.cmake']
  configure_file(
    input: name + '.in',
    output: name,
    format: 'cmake@',
    configuration: {
      'version': meson.project_version(),
      'major': meson.project_version().split('.')[0],
      'include_dir': import('fs').relative_to(get_option('prefix') / get_option('includedir'), get_option('prefix') / cmake_dir),
      'module_dir': import('fs').relative_to(get_option('prefix') / module_dir, get_option('prefix') / cmake_dir),
      'static_link_args': ';'.join(static_link_args),
    },
    install_dir: cmake_dir,
  )
endforeach
