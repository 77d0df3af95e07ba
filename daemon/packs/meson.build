packs_needs = [control, limits, overview, config, store, service, source_root]
packs = declare_dependency(
  link_with: static_library(
    'packs',
    'bank.cpp',
    'control_loop.cpp',
    'disk_worker.cpp',
    'learned_keeper.cpp',
    'limits_keeper.cpp',
    'overview_keeper.cpp',
    'owed_stops.cpp',
    'pack.cpp',
    'policy_keeper.cpp',
    'record_keeper.cpp',
    'roster.cpp',
    'safe_stop.cpp',
    'status_report.cpp',
    'stopper.cpp',
    cpp_args: for_size,
    dependencies: packs_needs,
  ),
  dependencies: packs_needs,
)
