bench_needs = [study, threads]
bench = declare_dependency(
  link_with: static_library(
    'bench',
    'cases.cpp',
    'drawn.cpp',
    'outcome.cpp',
    'report.cpp',
    'rivals.cpp',
    'runs.cpp',
    'scenarios.cpp',
    'strategies.cpp',
    'tail_check.cpp',
    'tracer.cpp',
    'trial.cpp',
    'trial_report.cpp',
    'trial_targets.cpp',
    'voltage_check.cpp',
    'workers.cpp',
    dependencies: bench_needs,
  ),
  include_directories: include_directories('..'),
  dependencies: bench_needs,
)

house_needs = [study, limits, bridge_can]
house = declare_dependency(
  link_with: static_library(
    'house',
    'house/house.cpp',
    'house/house_bridge.cpp',
    'house/house_pack.cpp',
    'house/house_plant.cpp',
    'house/inverter.cpp',
    dependencies: house_needs,
  ),
  dependencies: house_needs,
)

executable(
  'cellkeeper-bench',
  'main.cpp',
  cpp_args: '-DCELLKEEPER_DATA_DIR="@0@/../shared/data"'.format(meson.project_source_root()),
  override_options: 'optimization=0', # it only parses the arguments, and CLI11 is slow to optimise
  dependencies: [bench, house, cli11],
)

executable('history', 'history.cpp', dependencies: bridge_history)
