fuzz_needs = [
  cli_replay,
  control,
  sim_pack,
  store,
  trace_replay,
  testing.partial_dependency(includes: true, compile_args: true),
]
fuzz_targets = declare_dependency(
  link_with: static_library(
    'fuzz_targets',
    'chip_target.cpp',
    'liars.cpp',
    'state_targets.cpp',
    'table_targets.cpp',
    'target.cpp',
    'text_targets.cpp',
    dependencies: fuzz_needs,
  ),
  dependencies: fuzz_needs,
)

quick_tests += {'fuzz': executable('fuzz_test', 'fuzz_test.cpp', dependencies: [fuzz_targets, testing])}

# Only Clang has libFuzzer; scripts/fuzz builds this with it.
executable(
  'fuzzer',
  'fuzzer.cpp',
  dependencies: fuzz_targets,
  link_args: '-fsanitize=fuzzer',
  build_by_default: false,
)
