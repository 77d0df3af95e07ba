gtest = dependency('gtest_main', include_type: 'system')
gmock = dependency('gmock', include_type: 'system')
rapidcheck = cpp.find_library('rapidcheck', has_headers: 'rapidcheck.h')

testing = declare_dependency(
  dependencies: [gtest, gmock],
  include_directories: include_directories('.'),
  compile_args: '-DCELLKEEPER_SOURCE_DIR="@0@"'.format(meson.project_source_root()),
)

subdir('support')
subdir('core')
subdir('text')
subdir('transport')
subdir('sim')
subdir('chips')
subdir('balance')
subdir('estimate')
subdir('control')
subdir('limits')
subdir('config')
subdir('store')
subdir('faults')
subdir('study')
subdir('cli')
subdir('fuzz')
subdir('system')
subdir('bridge')
subdir('vm')
subdir('install')
