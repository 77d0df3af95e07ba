# For scripts/demo; not installed.
demo_past = executable(
  'demo-past',
  'past.cpp',
  dependencies: [study, store, bridge_history],
  build_by_default: get_option('tests'),
)
