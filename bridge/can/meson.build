bridge_can_needs = [bridge_core]
bridge_can = declare_dependency(
  link_with: static_library(
    'bridge_can',
    'can_outlet.cpp',
    'can_settings.cpp',
    'can_socket.cpp',
    'frames.cpp',
    'reporter.cpp',
    'sender.cpp',
    cpp_args: for_size,
    dependencies: bridge_can_needs,
  ),
  dependencies: bridge_can_needs,
)
bridge_parts += bridge_can
