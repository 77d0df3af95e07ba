test(
  'config',
  executable(
    'config_test',
    'csv_test.cpp',
    'input_test.cpp',
    'learned_store_test.cpp',
    'link_keys_test.cpp',
    'load_test.cpp',
    'policy_safety_test.cpp',
    'policy_store_test.cpp',
    'published_test.cpp',
    'running_record_test.cpp',
    dependencies: [testing, config],
  ),
  protocol: 'gtest',
)
