estimate_needs = [core]
estimate = declare_dependency(
  link_with: static_library(
    'estimate',
    'rest_readings.cpp',
    dependencies: estimate_needs,
  ),
  dependencies: estimate_needs,
)
