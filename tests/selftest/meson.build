quick_tests += {'selftest': executable(
  'selftest_test',
  'faults_test.cpp',
  'report_test.cpp',
  'safety_test.cpp',
  'tested_board.cpp',
  dependencies: [support, cli_selftest, json],
)}
