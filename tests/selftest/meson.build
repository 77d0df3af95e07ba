# Each test runs whole self-tests, which is too slow for the quick tier.
test(
  'selftest',
  executable(
    'selftest_test',
    'faults_test.cpp',
    'report_test.cpp',
    'safety_test.cpp',
    'tested_board.cpp',
    dependencies: [support, cli_selftest, json],
  ),
  protocol: 'gtest',
  priority: 1,
  timeout: 400,
)
