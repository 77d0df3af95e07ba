test(
  'cli',
  executable(
    'cli_test',
    'arguments_test.cpp',
    'output_test.cpp',
    'plan_test.cpp',
    dependencies: [testing, cli],
  ),
  protocol: 'gtest',
)
