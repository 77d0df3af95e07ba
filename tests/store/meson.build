quick_tests += {'store': executable(
  'store_test',
  'learned_store_test.cpp',
  'limits_store_test.cpp',
  'overview_store_test.cpp',
  'policy_safety_test.cpp',
  'policy_store_test.cpp',
  'running_record_test.cpp',
  dependencies: [testing, store, json],
)}
