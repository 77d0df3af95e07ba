bridge_include = include_directories('..')
bridge_parts = []

# Each adds itself to bridge_parts.
subdir('core')
subdir('venus')
subdir('can')
subdir('web')
subdir('history')
subdir('metrics')
subdir('page')
subdir('mqtt')

cellkeeper_bridge = executable(
  'cellkeeper-bridge',
  'main.cpp',
  'options.cpp',
  'settings.cpp',
  cpp_args: for_size,
  dependencies: [bridge_core, bridge_parts, cli11],
  install: true,
)

install_data('bridge.example.toml', install_dir: get_option('datadir') / 'doc/cellkeeper-bridge')
