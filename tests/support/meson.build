# By itself, since the fuzzer has no GoogleTest.
trace_replay = declare_dependency(
  link_with: static_library(
    'trace_replay',
    'trace_replay.cpp',
    dependencies: transport,
  ),
  dependencies: transport,
)

support_needs = [testing, config, control, sim_pack, trace_replay]
support = declare_dependency(
  link_with: static_library('support', 'rig.cpp', 'test_bus.cpp', dependencies: support_needs),
  dependencies: support_needs,
)
