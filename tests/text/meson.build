test(
  'text',
  executable(
    'text_test',
    'csv_test.cpp',
    'input_test.cpp',
    dependencies: [testing, text],
  ),
  protocol: 'gtest',
  timeout: 300,
)
