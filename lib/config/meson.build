config_needs = [text, chips, balance, estimate]
config = declare_dependency(
  link_with: static_library(
    'config',
    'chip_keys.cpp',
    'curve_file.cpp',
    'keys.cpp',
    'limits_table.cpp',
    'link_keys.cpp',
    'load.cpp',
    'pack_table.cpp',
    'policy_schema.cpp',
    'wiring_keys.cpp',
    cpp_args: for_size,
    dependencies: config_needs,
  ),
  dependencies: config_needs,
)
