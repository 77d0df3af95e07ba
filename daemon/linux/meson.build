daemon_linux_needs = [packs, threads]
daemon_linux = declare_dependency(
  link_with: static_library(
    'daemon_linux',
    'chip_link.cpp',
    'events.cpp',
    'linux_platform.cpp',
    cpp_args: for_size,
    dependencies: daemon_linux_needs,
  ),
  dependencies: daemon_linux_needs,
)
