quick_tests += {'transport': executable(
  'transport_test',
  'linux_i2c_bus_test.cpp',
  'linux_serial_port_test.cpp',
  'register_link_test.cpp',
  'trace_test.cpp',
  dependencies: [support],
)}
