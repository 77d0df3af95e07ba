quick_tests += {'cli': executable(
  'cli_test',
  'arguments_test.cpp',
  'doc_examples.cpp',
  'doc_examples_test.cpp',
  'gauge_test.cpp',
  'output_test.cpp',
  'plan_test.cpp',
  'probe_adapters_test.cpp',
  'probe_test.cpp',
  'replay_test.cpp',
  dependencies: [support, cli],
)}
