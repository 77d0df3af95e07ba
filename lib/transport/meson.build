transport_needs = [core, libi2c, threads]
transport = declare_dependency(
  link_with: static_library(
    'transport',
    'i2c_errors.cpp',
    'linux_i2c_bus.cpp',
    'node_lock.cpp',
    'register_link.cpp',
    'trace_file.cpp',
    'trace_format.cpp',
    'trace_recorder.cpp',
    'trace_replay.cpp',
    dependencies: transport_needs,
  ),
  dependencies: transport_needs,
)
