quick_tests += {'study': executable(
  'study_test',
  'bench_test.cpp',
  'harsh_world_test.cpp',
  'simulate_test.cpp',
  'world_test.cpp',
  dependencies: [testing, bench, cli],
)}

test(
  'cases',
  executable('cases_test', 'cases_test.cpp', dependencies: [testing, bench, house]),
  protocol: 'gtest',
  priority: 1,
  timeout: 300,
)
