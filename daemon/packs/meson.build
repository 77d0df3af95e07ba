packs_needs = [control, config, service]
packs = declare_dependency(
  link_with: static_library(
    'packs',
    'control_loop.cpp',
    'disk_worker.cpp',
    'learned_keeper.cpp',
    'owed_stops.cpp',
    'pack.cpp',
    'policy_keeper.cpp',
    'record_keeper.cpp',
    'roster.cpp',
    'safe_stop.cpp',
    'status_report.cpp',
    'stopper.cpp',
    cpp_args: for_size,
    include_directories: include_directories('..'),
    dependencies: packs_needs,
  ),
  include_directories: include_directories('..'),
  dependencies: packs_needs,
)
