fault_simulation = executable(
  'fault_simulation',
  'catalogue.cpp',
  'chain_rules.cpp',
  'checker.cpp',
  'checker_status.cpp',
  'clients.cpp',
  'computer.cpp',
  'gauge_rules.cpp',
  'hazards.cpp',
  'host.cpp',
  'limit_rules.cpp',
  'main.cpp',
  'noisy_bus.cpp',
  'noisy_port.cpp',
  'scenario.cpp',
  'storm.cpp',
  'trial.cpp',
  'world.cpp',
  include_directories: include_directories('..'),
  dependencies: [packs, sim_pack],
  override_options: 'unity_size=9',
)

test('faults', fault_simulation, args: ['--seeds', '15', '--storms', '3'], timeout: 300)
# The daemon is stopped while a BQ769x0 bleeds out of contact, and a slow card delays the exit.
test('faults-slow-exit', fault_simulation, args: ['--first', '20000087', '--seeds', '1'], timeout: 300)
