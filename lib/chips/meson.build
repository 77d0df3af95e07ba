chips_needs = [core, transport]
chips = declare_dependency(
  link_with: static_library(
    'chips',
    'bq7690x/driver.cpp',
    'bq7690x/parts.cpp',
    'bq7690x/protection.cpp',
    'bq7690x/settings.cpp',
    'bq7690x/timing.cpp',
    'common/config_update.cpp',
    'common/data_memory.cpp',
    'common/device_number.cpp',
    'common/protection_table.cpp',
    'common/scale.cpp',
    'common/subcommands.cpp',
    'registry.cpp',
    dependencies: chips_needs,
  ),
  dependencies: chips_needs,
)
