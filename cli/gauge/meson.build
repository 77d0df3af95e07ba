cli_gauge_needs = [cli_common]
cli_gauge = declare_dependency(
  link_with: static_library(
    'cli_gauge',
    'gauge.cpp',
    cpp_args: for_size,
    dependencies: cli_gauge_needs,
  ),
  dependencies: cli_gauge_needs,
)
