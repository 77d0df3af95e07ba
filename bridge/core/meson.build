bridge_core_needs = [service, threads]
bridge_core = declare_dependency(
  link_with: static_library(
    'bridge_core',
    'calls.cpp',
    'limit_hold.cpp',
    'loop.cpp',
    'mirror.cpp',
    'pack.cpp',
    'properties.cpp',
    'remote_daemon.cpp',
    'rows.cpp',
    'values.cpp',
    'worker.cpp',
    cpp_args: for_size,
    include_directories: bridge_include,
    dependencies: bridge_core_needs,
  ),
  include_directories: bridge_include,
  dependencies: bridge_core_needs,
)
