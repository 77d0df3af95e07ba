store_needs = [text, config, overview]
store = declare_dependency(
  link_with: static_library(
    'store',
    'disk.cpp',
    'learned_store.cpp',
    'learned_version1.cpp',
    'limits_store.cpp',
    'moment.cpp',
    'overrides.cpp',
    'overview_store.cpp',
    'policy_file.cpp',
    'policy_store.cpp',
    'running_record.cpp',
    'save_schedule.cpp',
    'stored_learned.cpp',
    'stored_policy.cpp',
    cpp_args: for_size,
    dependencies: [store_needs, json],
  ),
  dependencies: store_needs,
)
