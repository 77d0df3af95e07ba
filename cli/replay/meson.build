cli_replay_needs = [cli_common]
cli_replay = declare_dependency(
  link_with: static_library(
    'cli_replay',
    'replay.cpp',
    'replay_log.cpp',
    'replay_output.cpp',
    cpp_args: for_size,
    dependencies: cli_replay_needs,
  ),
  dependencies: cli_replay_needs,
)
