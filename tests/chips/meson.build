test(
  'chips',
  executable(
    'chips_test',
    'bq7690x_test.cpp',
    'bq769x0_test.cpp',
    'bq769x2_test.cpp',
    'chain_frames_test.cpp',
    'chain_test.cpp',
    'conformance.cpp',
    'conformance_balancing_test.cpp',
    'conformance_measurement_test.cpp',
    'recognition_test.cpp',
    dependencies: [support, rapidcheck],
  ),
  protocol: 'gtest',
  timeout: 300,
)
