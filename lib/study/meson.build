study_needs = [config, control, sim]
study = declare_dependency(
  link_with: static_library(
    'study',
    'active_balancer.cpp',
    'charger.cpp',
    'defects.cpp',
    'diagnosis.cpp',
    'direct_monitor.cpp',
    'home.cpp',
    'output_file.cpp',
    'plot.cpp',
    'recipe.cpp',
    'scan.cpp',
    'sensors.cpp',
    'simulation.cpp',
    'site.cpp',
    'variety.cpp',
    dependencies: study_needs,
  ),
  dependencies: study_needs,
)
