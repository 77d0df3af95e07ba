balance_needs = [core]
balance = declare_dependency(
  link_with: static_library(
    'balance',
    'circuit.cpp',
    dependencies: balance_needs,
  ),
  dependencies: balance_needs,
)
