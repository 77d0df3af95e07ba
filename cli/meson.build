subdir('common')
subdir('client')
subdir('gauge')
subdir('plan')
subdir('probe')
subdir('replay')
subdir('selftest')
subdir('simulate')

cli_needs = [cli_client, cli_gauge, cli_plan, cli_probe, cli_replay, cli_selftest, cli_simulate]
cli = declare_dependency(
  link_with: static_library('cli', 'arguments.cpp', cpp_args: for_size, dependencies: [cli_needs, cli11]),
  dependencies: cli_needs,
)

cellctl = executable('cellctl', 'main.cpp', dependencies: cli, install: true)
