estimate_needs = [core]
estimate = declare_dependency(
  link_with: static_library(
    'estimate',
    'built_in_curves.cpp',
    'charge_filter.cpp',
    'ocv_curve.cpp',
    'rest_readings.cpp',
    dependencies: estimate_needs,
  ),
  dependencies: estimate_needs,
)
