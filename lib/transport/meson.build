transport_needs = [core, libgpiod, libi2c, threads]
transport = declare_dependency(
  link_with: static_library(
    'transport',
    'frame_link.cpp',
    'gpio_output.cpp',
    'i2c_errors.cpp',
    'linux_device.cpp',
    'linux_i2c_bus.cpp',
    'linux_serial_port.cpp',
    'node_lock.cpp',
    'register_link.cpp',
    'trace_file.cpp',
    'trace_format.cpp',
    'trace_recorder.cpp',
    'tty.cpp',
    'tty_errors.cpp',
    'wake_line.cpp',
    cpp_args: [for_size, libgpiod_major],
    dependencies: transport_needs,
  ),
  dependencies: transport_needs,
)
