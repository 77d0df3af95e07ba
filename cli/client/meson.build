cli_client_needs = [cli_common, dbus_api]
cli_client = declare_dependency(
  link_with: static_library(
    'cli_client',
    'balance.cpp',
    'block.cpp',
    'cell_list.cpp',
    'chain_view.cpp',
    'correct.cpp',
    'daemon.cpp',
    'dashboard.cpp',
    'decode.cpp',
    'log.cpp',
    'pack.cpp',
    'pack_record.cpp',
    'policy.cpp',
    'status.cpp',
    'summary.cpp',
    'watch.cpp',
    cpp_args: for_size,
    dependencies: cli_client_needs,
  ),
  dependencies: cli_client_needs,
)
