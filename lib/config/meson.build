config_needs = [text, chips, balance, estimate, protection]
config = declare_dependency(
  link_with: static_library(
    'config',
    'bank_table.cpp',
    'board_key.cpp',
    'calibration_keys.cpp',
    'chemistry_key.cpp',
    'chip_keys.cpp',
    'curve_file.cpp',
    'keys.cpp',
    'known_boards.cpp',
    'limits_table.cpp',
    'link_keys.cpp',
    'load.cpp',
    'pack_table.cpp',
    'policy_schema.cpp',
    'protection_keys.cpp',
    'wiring_keys.cpp',
    cpp_args: for_size,
    dependencies: config_needs,
  ),
  dependencies: config_needs,
)
