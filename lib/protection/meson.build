protection_needs = [core]
protection = declare_dependency(
  link_with: static_library(
    'protection',
    'derive.cpp',
    'review.cpp',
    cpp_args: for_size,
    dependencies: protection_needs,
  ),
  dependencies: protection_needs,
)
