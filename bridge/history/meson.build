bridge_history_needs = [bridge_core, dependency('sqlite3', include_type: 'system')]
bridge_history = declare_dependency(
  link_with: static_library(
    'bridge_history',
    'archive.cpp',
    'database.cpp',
    'formats.cpp',
    'history.cpp',
    'recorder.cpp',
    'sqlite.cpp',
    'summary.cpp',
    cpp_args: for_size,
    dependencies: bridge_history_needs,
  ),
  dependencies: bridge_history_needs,
)
bridge_parts += bridge_history
