gtest = dependency('gtest_main', include_type: 'system')
gmock = dependency('gmock', include_type: 'system')
rapidcheck = cpp.find_library('rapidcheck', has_headers: 'rapidcheck.h')

testing = declare_dependency(
  dependencies: [gtest, gmock],
  include_directories: include_directories('.'),
  compile_args: '-DCELLKEEPER_SOURCE_DIR="@0@"'.format(meson.project_source_root()),
)

# The quick tier: a GoogleTest program for each name.
quick_tests = {}

subdir('support')
subdir('core')
subdir('text')
subdir('transport')
subdir('sim')
subdir('chips')
subdir('balance')
subdir('estimate')
subdir('control')
subdir('boards')
subdir('limits')
subdir('overview')
subdir('config')
subdir('store')
subdir('faults')
subdir('study')
subdir('cli')
subdir('selftest')
subdir('fuzz')
subdir('system')
subdir('layers')
subdir('bridge')
subdir('vm')
subdir('install')

quick_programs = []
foreach name, program : quick_tests
  quick_programs += program
  test(
    name,
    program,
    depends: name == 'end-to-end' ? end_to_end_needs : [],
    protocol: 'gtest',
    suite: 'quick',
    priority: name in ['chips', 'control'] ? 1 : 0, # the longest start first
    timeout: 300,
  )
endforeach
alias_target('quick-tests', layer_check, end_to_end_needs, quick_programs)
