core_needs = [fmt, declare_dependency(include_directories: lib_include)]
core = declare_dependency(
  link_with: static_library(
    'core',
    'alarm.cpp',
    'cell_set.cpp',
    'chemistry.cpp',
    'clock.cpp',
    'trips.cpp',
    dependencies: core_needs,
  ),
  dependencies: core_needs,
)
