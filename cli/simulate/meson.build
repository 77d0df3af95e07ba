cli_simulate_needs = [cli_common, study]
cli_simulate = declare_dependency(
  link_with: static_library(
    'cli_simulate',
    'simulate.cpp',
    'simulate_output.cpp',
    cpp_args: for_size,
    dependencies: cli_simulate_needs,
  ),
  dependencies: cli_simulate_needs,
)
