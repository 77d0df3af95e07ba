sim_needs = [core, transport]
sim = declare_dependency(
  link_with: static_library(
    'sim',
    'battery.cpp',
    'board.cpp',
    'bq7690x/adc.cpp',
    'bq7690x/balancer.cpp',
    'bq7690x/chip.cpp',
    'bq7690x/commands.cpp',
    'bq7690x/data_memory.cpp',
    'bq7690x/emulator.cpp',
    'bq7690x/protections.cpp',
    'bq7690x/status.cpp',
    'emulator.cpp',
    'i2c_target.cpp',
    'subcommand_window.cpp',
    'violation_log.cpp',
    dependencies: sim_needs,
  ),
  dependencies: sim_needs,
)
