quick_tests += {'overview': executable(
  'overview_test',
  'event_log_test.cpp',
  'notices_test.cpp',
  'usage_test.cpp',
  dependencies: [testing, overview],
)}
