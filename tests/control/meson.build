quick_tests += {'control': executable(
  'control_test',
  'controller_test.cpp',
  'fault_cases_test.cpp',
  'field_cases_test.cpp',
  'inspection_test.cpp',
  'scatter_test.cpp',
  dependencies: [support],
)}
