quick_tests += {'boards': executable(
  'boards_test',
  'calibration_test.cpp',
  'current_test.cpp',
  'errata_test.cpp',
  'fets_test.cpp',
  'known_boards_test.cpp',
  'trips_test.cpp',
  dependencies: support,
)}
