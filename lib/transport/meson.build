transport_needs = [core, libi2c]
transport = declare_dependency(
  link_with: static_library(
    'transport',
    'i2c_errors.cpp',
    'linux_i2c_bus.cpp',
    'node_lock.cpp',
    'register_link.cpp',
    dependencies: transport_needs,
  ),
  dependencies: transport_needs,
)
