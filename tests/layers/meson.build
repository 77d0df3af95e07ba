cellkeeperd_without_simulator = executable('cellkeeperd', dependencies: [daemon_main, no_sim_pack])

test(
  'layers',
  executable(
    'layers_test',
    'layers_test.cpp',
    cpp_args: [
      system_paths,
      '-DCELLKEEPERD_WITHOUT_SIMULATOR="@0@"'.format(cellkeeperd_without_simulator.full_path()),
      '-DCELLKEEPER_BRIDGE="@0@"'.format(cellkeeper_bridge.full_path()),
    ],
    dependencies: system_testing,
  ),
  depends: [cellkeeperd, cellkeeperd_without_simulator, cellkeeper_bridge, i2c_preload],
  protocol: 'gtest',
  suite: 'system',
  timeout: 300,
)
