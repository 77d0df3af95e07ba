service_needs = [text, libsystemd, threads]
service = declare_dependency(
  link_with: static_library(
    'service',
    'exit_status.cpp',
    'journal.cpp',
    'line_writer.cpp',
    'supervisor.cpp',
    cpp_args: for_size,
    dependencies: service_needs,
  ),
  dependencies: service_needs,
)
