quick_tests += {'cli': executable(
  'cli_test',
  'arguments_test.cpp',
  'gauge_test.cpp',
  'output_test.cpp',
  'plan_test.cpp',
  'probe_test.cpp',
  'replay_test.cpp',
  dependencies: [support, cli],
)}
