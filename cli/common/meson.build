cli_common_needs = [config, source_root]
cli_common = declare_dependency(
  link_with: static_library(
    'cli_common',
    'configured.cpp',
    'json.cpp',
    'style.cpp',
    'terminal.cpp',
    'trip_report.cpp',
    'wording.cpp',
    cpp_args: for_size,
    dependencies: [cli_common_needs, json],
  ),
  dependencies: cli_common_needs,
)
