quick_tests += {'estimate': executable(
  'estimate_test',
  'estimator_test.cpp',
  'charge_filter_test.cpp',
  'diagnosis_test.cpp',
  'rest_readings_test.cpp',
  'traces_test.cpp',
  dependencies: [testing, estimate],
)}
