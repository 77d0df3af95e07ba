quick_tests += {'core': executable(
  'core_test',
  'core_test.cpp',
  dependencies: [testing, core],
)}
