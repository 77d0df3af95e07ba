sim_needs = [core, transport]
sim = declare_dependency(
  link_with: static_library(
    'sim',
    'battery.cpp',
    'board.cpp',
    dependencies: sim_needs,
  ),
  dependencies: sim_needs,
)
