quick_tests += {'config': executable(
  'config_test',
  'curve_file_test.cpp',
  'link_keys_test.cpp',
  'load_test.cpp',
  'published_test.cpp',
  dependencies: [testing, config],
)}
