limits_needs = [core, control]
limits = declare_dependency(
  link_with: static_library(
    'limits',
    'bank_limits.cpp',
    'bank_status.cpp',
    'bleed_sag.cpp',
    'charge_limits.cpp',
    'charge_stage.cpp',
    'charge_voltage.cpp',
    'limiter.cpp',
    'throttle.cpp',
    dependencies: limits_needs,
  ),
  dependencies: limits_needs,
)
