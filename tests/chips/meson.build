test(
  'chips',
  executable(
    'chips_test',
    'bq7690x_test.cpp',
    'conformance.cpp',
    'conformance_balancing_test.cpp',
    'conformance_measurement_test.cpp',
    dependencies: [support],
  ),
  protocol: 'gtest',
  timeout: 300,
)
