quick_tests += {'balance': executable(
  'balance_test',
  'adaptive_test.cpp',
  'capacity_test.cpp',
  'circuit_test.cpp',
  'guard_test.cpp',
  'scheduler_test.cpp',
  'strategy_test.cpp',
  dependencies: [support, rapidcheck],
)}
