cli_plan_needs = [cli_common]
cli_plan = declare_dependency(
  link_with: static_library(
    'cli_plan',
    'plan.cpp',
    'plan_advice.cpp',
    'plan_figures.cpp',
    'plan_gauge.cpp',
    'plan_output.cpp',
    cpp_args: for_size,
    dependencies: cli_plan_needs,
  ),
  dependencies: cli_plan_needs,
)
