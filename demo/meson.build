# For scripts/demo; not installed.
demo_past = executable(
  'demo-past',
  'past.cpp',
  cpp_args: for_size,
  dependencies: [study, store, bridge_history],
  build_by_default: get_option('tests'),
)
