test(
  'config',
  executable(
    'config_test',
    'input_test.cpp',
    'load_test.cpp',
    'policy_store_test.cpp',
    'published_test.cpp',
    dependencies: [testing, config],
  ),
  protocol: 'gtest',
)
