balance_needs = [core]
balance = declare_dependency(
  link_with: static_library(
    'balance',
    'circuit.cpp',
    'circuit_effects.cpp',
    'guard.cpp',
    'reason.cpp',
    'strategy.cpp',
    'threshold_strategy.cpp',
    'turns.cpp',
    'voltage_strategy.cpp',
    dependencies: balance_needs,
  ),
  dependencies: balance_needs,
)
