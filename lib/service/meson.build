service_needs = [config, libsystemd]
service = declare_dependency(
  link_with: static_library(
    'service',
    'exit_status.cpp',
    'journal.cpp',
    'supervisor.cpp',
    cpp_args: for_size,
    dependencies: service_needs,
  ),
  dependencies: service_needs,
)
