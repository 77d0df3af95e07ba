daemon_api_needs = [daemon_linux, dbus_api]
daemon_api = declare_dependency(
  link_with: static_library(
    'daemon_api',
    'backlog.cpp',
    'balancer_interface.cpp',
    'bank_interface.cpp',
    'bus_object.cpp',
    'call_checks.cpp',
    'callers.cpp',
    'connection.cpp',
    'estimate_interface.cpp',
    'limits_interface.cpp',
    'pack_interface.cpp',
    'policy_interface.cpp',
    'policy_values.cpp',
    'protection_interface.cpp',
    'server.cpp',
    'size_limit.cpp',
    cpp_args: for_size,
    dependencies: daemon_api_needs,
  ),
  dependencies: daemon_api_needs,
)
