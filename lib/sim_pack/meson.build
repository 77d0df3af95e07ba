sim_pack_needs = [config, sim]
sim_pack = declare_dependency(
  link_with: static_library(
    'sim_pack',
    'factory.cpp',
    'simulated_pack.cpp',
    cpp_args: for_size,
    dependencies: sim_pack_needs,
  ),
  dependencies: sim_pack_needs,
)

no_sim_pack = declare_dependency(
  link_with: static_library('no_sim_pack', 'no_factory.cpp', cpp_args: for_size, dependencies: config),
  dependencies: config,
)
