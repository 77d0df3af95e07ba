study_needs = [config, control, sim]
study = declare_dependency(
  link_with: static_library(
    'study',
    'charger.cpp',
    'direct_monitor.cpp',
    'home.cpp',
    'output_file.cpp',
    'plot.cpp',
    'recipe.cpp',
    'sensors.cpp',
    'simulation.cpp',
    dependencies: study_needs,
  ),
  dependencies: study_needs,
)
