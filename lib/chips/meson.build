chips_needs = [core, transport]
chips = declare_dependency(
  link_with: static_library(
    'chips',
    'registry.cpp',
    dependencies: chips_needs,
  ),
  dependencies: chips_needs,
)
