support_needs = [testing, config, control]
support = declare_dependency(
  link_with: static_library('support', 'rig.cpp', 'test_bus.cpp', dependencies: support_needs),
  dependencies: support_needs,
)
