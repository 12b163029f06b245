subdir('kkt')

# -frecursive keeps every local variable off static storage, which threads would share.
fortran_flags = ['-std=f2003', '-frecursive', '-fimplicit-none']
library_dependencies = [ipopt, kkt_dependencies, dependency('threads'), dependency('dl')]

interface_sources = files('api/nag_precisions.f90', 'api/e04shim_interfaces.f90', 'api/nag_library.f90')

inner_sources = files(
  'report/failure.f90',
  'report/files.f90',
  'report/host.f90',
  'report/ifail.f90',
  'report/numbers.f90',
  'report/output.f90',
  'report/text.f90',
  'options/file.f90',
  'options/ipopt_settings.f90',
  'options/lines.f90',
  'options/listing.f90',
  'options/names.f90',
  'options/setting.f90',
  'options/table.f90',
  'options/values.f90',
  'options/words.f90',
  'options/ipopt_options.cpp',
  'model/bounds.f90',
  'model/constraints.f90',
  'model/hessians.f90',
  'model/huge_pages.f90',
  'model/objective.f90',
  'model/pattern.f90',
  'model/printing.f90',
  'model/problem.f90',
  'model/registry.f90',
  'model/repeats.f90',
  'model/sections.f90',
  'model/registry_lock.cpp',
  'solver/arguments.f90',
  'solver/bridge_types.f90',
  'solver/colouring.f90',
  'solver/derivative_search.f90',
  'solver/differences.f90',
  'solver/evaluation.f90',
  'solver/ipopt_calls.f90',
  'solver/iterate.f90',
  'solver/layout.f90',
  'solver/log.f90',
  'solver/optimality.f90',
  'solver/outcomes.f90',
  'solver/refit.f90',
  'solver/sampling.f90',
  'solver/solve.f90',
  'solver/state.f90',
  'solver/user_calls.f90',
  'solver/verification.f90',
  'solver/bridge.cpp',
  'solver/headroom.cpp',
  'solver/journals.cpp',
  'solver/linear_solver.cpp',
  'solver/problem_adapter.cpp',
  'solver/session.cpp',
  'solver/unusable_options.cpp',
)

api_sources = files(
  'api/dummies.f90',
  'api/e04raf.f90',
  'api/e04ref.f90',
  'api/e04rff.f90',
  'api/e04rgf.f90',
  'api/e04rhf.f90',
  'api/e04rjf.f90',
  'api/e04rkf.f90',
  'api/e04rlf.f90',
  'api/e04ryf.f90',
  'api/e04rzf.f90',
  'api/e04stf.f90',
  'api/e04zmf.f90',
  'api/e04znf.f90',
  'api/e04zpf.f90',
  'api/x02ajf.f90',
  'api/x02alf.f90',
  'api/x04aaf.f90',
  'api/x04abf.f90',
  'api/x04acf.f90',
  'api/x04adf.f90',
)

inner = static_library(
  'e04shim_inner',
  interface_sources,
  inner_sources,
  kkt_sources,
  include_directories: include_directories('kkt', 'options'),
  dependencies: library_dependencies,
  fortran_args: fortran_flags,
  # The twins of Ipopt 3.11's classes share their layout, but not their type information.
  cpp_args: ['-fno-sanitize=vptr', '-fvisibility-inlines-hidden'],
  pic: true,
)

# The documented declarations, such as IROWGD(NNZGD), name counts that must not be referenced in some calls. Only an
# optimising compiler drops that idle load, so these thin routines are built so in every kind of build.
api = static_library(
  'e04shim_api',
  api_sources,
  link_with: inner,
  fortran_args: fortran_flags + ['-Wno-unused-dummy-argument', '-fno-sanitize=all'],
  override_options: ['optimization=2'],
  pic: true,
)

library_objects = [inner.extract_all_objects(recursive: false), api.extract_all_objects(recursive: false)]
fortran_runtime = [cxx.find_library('gfortran'), cxx.find_library('m')]
export_list = meson.current_source_dir() / 'api' / 'exports.map'
header = files('api/e04shim.h')

if get_option('test_aids')
  shared_library('kkt_for_tests', kkt_sources, dependencies: kkt_dependencies, fortran_args: fortran_flags)
endif
