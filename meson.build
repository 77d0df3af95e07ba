project(
  'cellkeeper',
  'cpp',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 1.0',
  default_options: [
    'buildtype=release',
    'warning_level=3',
    'sysconfdir=/etc',
    'localstatedir=/var',
    # Parsing the standard headers is most of the work of the compiler and of clang-tidy, so a
    # target's files share translation units. Their private names must therefore differ.
    'unity=on',
    'unity_size=16',
  ],
)

cpp = meson.get_compiler('cpp')
add_project_arguments(
  '-std=c++23', # meson 1.0's cpp_std stops at C++20
  '-Wconversion',
  '-Wshadow',
  '-Wold-style-cast',
  '-Wnon-virtual-dtor',
  '-Wno-missing-field-initializers', # designated initialisers leave defaults out on purpose
  '-D_GLIBCXX_ASSERTIONS',
  '-DCELLKEEPER_VERSION="@0@"'.format(meson.project_version()),
  language: 'cpp',
)
if cpp.sizeof('long') == 4
  add_project_arguments(
    '-D_TIME_BITS=64', # to outlive January 2038
    '-Wno-psabi', # notes on a change between GCC 6 and 7
    language: 'cpp',
  )
endif

add_project_arguments('-ffunction-sections', '-fdata-sections', language: 'cpp')
add_project_link_arguments('-Wl,--gc-sections', language: 'cpp')
# The loader reads every relocation, which keeps the table's pages resident. Debian 12's mold packs
# them in a way that its glibc refuses.
if cpp.get_linker_id() != 'ld.mold'
  add_project_link_arguments(
    cpp.get_supported_link_arguments('-Wl,-z,pack-relative-relocs'),
    language: 'cpp',
  )
endif

# Code that runs once, or once a second from a cold cache, is lighter and no slower for being small.
optimising = get_option('optimization') in ['2', '3'] or cpp.get_define('__OPTIMIZE__') != ''
for_size = optimising ? ['-Os'] : []

fmt = dependency('fmt', include_type: 'system')
json = dependency('nlohmann_json', include_type: 'system')
toml = dependency('tomlplusplus', include_type: 'system').partial_dependency(includes: true)
cli11 = dependency('CLI11', include_type: 'system')
sdbus = dependency('sdbus-c++', include_type: 'system')
libsystemd = dependency('libsystemd')
libi2c = cpp.find_library('i2c', has_headers: 'i2c/smbus.h')
libgpiod = dependency('libgpiod', version: '>= 1.4', include_type: 'system')
libgpiod_major = '-DLIBGPIOD_MAJOR=' + libgpiod.version().split('.')[0]
threads = dependency('threads')

# For headers outside lib, which are named from the top: "cli/common/json.hpp".
source_root = declare_dependency(include_directories: include_directories('.'))

layer_check = custom_target(
  'layer-check',
  output: 'layers-checked',
  depfile: 'layers-checked.d',
  command: [find_program('scripts/check_layers.py'), meson.project_source_root(), '@OUTPUT@', '@DEPFILE@'],
  build_by_default: true,
)

subdir('lib')
subdir('dbus')
subdir('daemon')
subdir('cli')
subdir('bridge')
subdir('systemd')
subdir('examples')
if get_option('simulator')
  subdir('demo')
endif
subdir('man')
subdir('completion')
if get_option('tests')
  assert(get_option('simulator'), 'the tests need the simulator')
  subdir('bench')
  subdir('tests')
  subdir('bench/footprint')
endif
