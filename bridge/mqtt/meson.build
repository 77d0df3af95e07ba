# Only its headers: library.cpp loads it when it is needed.
mosquitto = dependency('libmosquitto', version: '>= 2.0').partial_dependency(compile_args: true)
bridge_mqtt_needs = [bridge_core, mosquitto, dependency('dl')]
bridge_parts += declare_dependency(
  link_with: static_library(
    'bridge_mqtt',
    'broker.cpp',
    'commands.cpp',
    'connection.cpp',
    'discovery.cpp',
    'energy_meter.cpp',
    'library.cpp',
    'outlet.cpp',
    'settings.cpp',
    'state.cpp',
    cpp_args: for_size,
    dependencies: [bridge_mqtt_needs, json],
  ),
  dependencies: bridge_mqtt_needs,
)
