balance_needs = [core]
balance = declare_dependency(
  link_with: static_library(
    'balance',
    'adaptive_strategy.cpp',
    'capacity_strategy.cpp',
    'circuit.cpp',
    'circuit_effects.cpp',
    'guard.cpp',
    'packing.cpp',
    'reason.cpp',
    'scheduler.cpp',
    'strategy.cpp',
    'threshold_strategy.cpp',
    'turns.cpp',
    'voltage_strategy.cpp',
    dependencies: balance_needs,
  ),
  dependencies: balance_needs,
)
