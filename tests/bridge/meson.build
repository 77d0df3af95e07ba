bridge_testing = declare_dependency(
  link_with: static_library(
    'bridge_testing',
    'bridge_test.cpp',
    cpp_args: '-DCELLKEEPER_BRIDGE="@0@"'.format(cellkeeper_bridge.full_path()),
    dependencies: system_testing,
  ),
  dependencies: [system_testing, bridge_core, bridge_parts, json],
)

# A program for each part, so that they wait side by side: NAME_test is made of these files.
bridge_tests = {
  'records': ['archive_test.cpp', 'history_test.cpp', 'metrics_test.cpp'],
  'venus': ['venus_test.cpp'],
  'can': ['can_frames_test.cpp', 'can_test.cpp', 'stand_in_can.cpp'],
  'http': ['http_test.cpp', 'owner_test.cpp'],
  'mirror': ['mirror_test.cpp'],
  'web': ['web_test.cpp'],
  'page': ['page_browser.cpp', 'page_test.cpp'],
  'mqtt': ['mqtt_commands_test.cpp', 'mqtt_connection_test.cpp', 'mqtt_test.cpp'],
}

# scripts/test installs the MQTT broker aedes there.
bridge_paths = [system_paths, '-DAEDES_DIR="@0@/aedes"'.format(meson.project_build_root())]

foreach name, sources : bridge_tests
  test(
    'bridge-' + name,
    executable(name + '_test', sources, cpp_args: bridge_paths, dependencies: bridge_testing),
    depends: [cellkeeperd, cellctl, cellkeeper_bridge, i2c_preload],
    protocol: 'gtest',
    suite: 'system',
    priority: 1,
    timeout: 400,
  )
endforeach
