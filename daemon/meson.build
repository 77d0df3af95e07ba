subdir('packs')

cellkeeperd = executable(
  'cellkeeperd',
  'bus/backlog.cpp',
  'bus/balancer_interface.cpp',
  'bus/callers.cpp',
  'bus/connection.cpp',
  'bus/gauge_interface.cpp',
  'bus/limits_interface.cpp',
  'bus/pack_interface.cpp',
  'bus/pack_object.cpp',
  'bus/policy_interface.cpp',
  'bus/policy_values.cpp',
  'bus/server.cpp',
  'bus/size_limit.cpp',
  'chip_link.cpp',
  'events.cpp',
  'linux_platform.cpp',
  'main.cpp',
  'options.cpp',
  'service.cpp',
  cpp_args: for_size,
  dependencies: [packs, dbus_api, threads],
  install: true,
  install_dir: get_option('sbindir'),
)

install_data('cellkeeper.example.toml', install_dir: get_option('datadir') / 'doc/cellkeeper')
