project(
  'e04shim',
  version: '1.0.0',
  license: 'MIT',
  meson_version: '>=1.4',
  default_options: ['buildtype=release', 'warning_level=2', 'cpp_std=c++17', 'libdir=lib'],
)

packages = 'Without root, activate the conda environment of environment.yml. On Debian or Ubuntu: apt-get install gfortran g++ pkg-config coinor-libipopt-dev libopenblas-dev libsuitesparse-dev libmetis-dev'
if not add_languages('c', 'cpp', required: false, native: false)
  error('e04shim needs a C and a C++ compiler. ' + packages)
endif
if not add_languages('fortran', required: false, native: false)
  error('e04shim needs the Fortran compiler gfortran, or the one that FC names; flang needs meson 1.6 to 1.12. ' + packages)
endif
fs = import('fs')
fc = meson.get_compiler('fortran')
cxx = meson.get_compiler('cpp')
if cxx.sizeof('void *') != 8
  error('e04shim needs a 64-bit target: a handle holds a slot and a generation.')
endif

ipopt = dependency('ipopt', version: '>=3.11.9', method: 'pkg-config', include_type: 'system', required: false)
if not ipopt.found()
  error('e04shim needs Ipopt 3.11.9 or later, found through pkg-config. ' + packages)
endif

ipopt_version = ipopt.version()

# An Ipopt outside the system's folders is found at run time with no LD_LIBRARY_PATH.
ipopt_libdir = ipopt.get_variable('libdir', default_value: '/usr/lib')
ipopt_link_args = []
if not (ipopt_libdir.startswith('/usr/lib') or ipopt_libdir.startswith('/lib'))
  ipopt_link_args += ['-L' + ipopt_libdir, '-Wl,-rpath,' + ipopt_libdir]
  ipopt_rpath = ipopt_libdir
else
  ipopt_rpath = ''
endif
# An Ipopt built with COIN-OR's METIS 4 needs it loaded ahead of our METIS 5, which has routines of the same names.
if fs.exists(ipopt_libdir / 'libcoinmetis.so')
  ipopt_link_args += '-Wl,--push-state,--no-as-needed,-lcoinmetis,--pop-state'
endif
ipopt = [ipopt, declare_dependency(link_args: ipopt_link_args)]

interface_dir = get_option('datadir') / 'e04shim' / 'interfaces'

subdir('declarations')
subdir('fortran')
if get_option('library')
  subdir('packaging')
  subdir('c')
endif
if get_option('python')
  subdir('python')
endif
