control_needs = [core, chips, balance, estimate]
control = declare_dependency(
  link_with: static_library(
    'control',
    'bookkeeper.cpp',
    'controller.cpp',
    'decider.cpp',
    'delegation.cpp',
    'inspection.cpp',
    'loose_tap.cpp',
    'polarity_watch.cpp',
    'scatter.cpp',
    'settled_reading.cpp',
    'spike_filter.cpp',
    'status.cpp',
    'trip_cause.cpp',
    dependencies: control_needs,
  ),
  dependencies: control_needs,
)
