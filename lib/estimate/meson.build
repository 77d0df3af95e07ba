estimate_needs = [core]
estimate = declare_dependency(
  link_with: static_library(
    'estimate',
    'built_in_curves.cpp',
    'cell_filter.cpp',
    'charge_count.cpp',
    'charge_filter.cpp',
    'charge_search.cpp',
    'charges.cpp',
    'estimator.cpp',
    'imbalance.cpp',
    'knee_watch.cpp',
    'ocv_curve.cpp',
    'open_voltage.cpp',
    'outliers.cpp',
    'polarisation.cpp',
    'rest_readings.cpp',
    'slope_watch.cpp',
    'voltage_window.cpp',
    dependencies: estimate_needs,
  ),
  dependencies: estimate_needs,
)
