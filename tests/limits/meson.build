quick_tests += {'limits': executable(
  'limits_test',
  'limits_test.cpp',
  dependencies: [testing, config, limits, sim],
)}
