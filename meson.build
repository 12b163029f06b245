project(
  'e04shim',
  'c',
  'cpp',
  version: '1.0.0',
  license: 'MIT',
  meson_version: '>=1.1',
  default_options: ['buildtype=release', 'warning_level=2', 'cpp_std=c++17', 'libdir=lib'],
)

packages = 'On Debian or Ubuntu: apt-get install gfortran g++ pkg-config coinor-libipopt-dev libopenblas-dev libsuitesparse-dev libmetis-dev'
if not add_languages('fortran', required: false, native: false)
  error('e04shim needs the Fortran compiler gfortran. ' + packages)
endif
fc = meson.get_compiler('fortran')
cxx = meson.get_compiler('cpp')
if cxx.sizeof('void *') != 8
  error('e04shim needs a 64-bit target: a handle holds a slot and a generation.')
endif

ipopt = dependency('ipopt', version: '>=3.11.9', method: 'pkg-config', include_type: 'system', required: false)
if not ipopt.found()
  error('e04shim needs Ipopt 3.11.9 or later, found through pkg-config. ' + packages)
endif

subdir('fortran')
if get_option('library')
  subdir('packaging')
endif
if get_option('python')
  subdir('python')
endif
