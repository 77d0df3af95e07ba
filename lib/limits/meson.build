limits_needs = [core, control]
limits = declare_dependency(
  link_with: static_library(
    'limits',
    'charge_limits.cpp',
    'charge_stage.cpp',
    dependencies: limits_needs,
  ),
  dependencies: limits_needs,
)
