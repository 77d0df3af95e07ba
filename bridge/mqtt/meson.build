bridge_mqtt_needs = [bridge_core, dependency('libmosquitto', version: '>= 2.0')]
bridge_parts += declare_dependency(
  link_with: static_library(
    'bridge_mqtt',
    'broker.cpp',
    'commands.cpp',
    'connection.cpp',
    'discovery.cpp',
    'outlet.cpp',
    'settings.cpp',
    'state.cpp',
    cpp_args: for_size,
    dependencies: [bridge_mqtt_needs, json],
  ),
  dependencies: bridge_mqtt_needs,
)
