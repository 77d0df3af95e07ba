quick_tests += {'text': executable(
  'text_test',
  'csv_test.cpp',
  'date_time_test.cpp',
  'input_test.cpp',
  dependencies: [testing, text],
)}
