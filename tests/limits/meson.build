quick_tests += {'limits': executable(
  'limits_test',
  'bank_test.cpp',
  'limits_test.cpp',
  'ride_through_test.cpp',
  dependencies: [testing, config, limits, sim],
)}
