test(
  'core',
  executable(
    'core_test',
    'core_test.cpp',
    dependencies: [testing, core],
  ),
  protocol: 'gtest',
  timeout: 300,
)
