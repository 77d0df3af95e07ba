quick_tests += {'study': executable(
  'study_test',
  'bench_test.cpp',
  'simulate_test.cpp',
  'world_test.cpp',
  dependencies: [testing, bench, cli],
)}
