fault_simulation = executable(
  'fault_simulation',
  'catalogue.cpp',
  'checker.cpp',
  'checker_status.cpp',
  'hazards.cpp',
  'host.cpp',
  'main.cpp',
  'noisy_bus.cpp',
  'scenario.cpp',
  'storm.cpp',
  'trial.cpp',
  'world.cpp',
  include_directories: include_directories('..'),
  dependencies: [config, control],
  override_options: 'unity_size=6',
)

test('faults', fault_simulation, args: ['--seeds', '20', '--storms', '3'], timeout: 300)
