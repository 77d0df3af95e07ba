cellkeeperd = executable(
  'cellkeeperd',
  'bus/balancer_interface.cpp',
  'bus/compat.cpp',
  'bus/pack_interface.cpp',
  'bus/policy_interface.cpp',
  'bus/server.cpp',
  'config_file.cpp',
  'control_thread.cpp',
  'events.cpp',
  'journal.cpp',
  'main.cpp',
  'options.cpp',
  'pack.cpp',
  'safe_stop.cpp',
  'service.cpp',
  'status_report.cpp',
  'supervisor.cpp',
  dependencies: [control, config, dbus_api, libsystemd, cli11, threads],
  install: true,
  install_dir: get_option('sbindir'),
)

install_data('cellkeeper.example.toml', install_dir: get_option('datadir') / 'doc/cellkeeper')
