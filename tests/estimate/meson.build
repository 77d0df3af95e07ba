test(
  'estimate',
  executable(
    'estimate_test',
    'rest_readings_test.cpp',
    dependencies: [testing, estimate],
  ),
  protocol: 'gtest',
  timeout: 300,
)
