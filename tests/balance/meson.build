test(
  'balance',
  executable(
    'balance_test',
    'circuit_test.cpp',
    'guard_test.cpp',
    'strategy_test.cpp',
    dependencies: [support, rapidcheck],
  ),
  protocol: 'gtest',
  timeout: 300,
)
