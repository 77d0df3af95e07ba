test(
  'balance',
  executable(
    'balance_test',
    'guard_test.cpp',
    'strategy_test.cpp',
    dependencies: [support, rapidcheck],
  ),
  protocol: 'gtest',
  timeout: 300,
)
