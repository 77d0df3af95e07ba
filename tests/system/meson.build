# It goes into the daemon ahead of the sanitizers' runtime, so it must not need that.
i2c_preload = shared_module(
  'i2c_preload',
  'disk_preload.cpp',
  'i2c_preload.cpp',
  cpp_args: '-fno-sanitize=all',
  link_args: '-fno-sanitize=all',
)

wake_preload = shared_module(
  'wake_preload',
  'wake_preload.cpp',
  cpp_args: '-fno-sanitize=all',
  link_args: '-fno-sanitize=all',
)

system_needs = [chips, sim, threads]
system_support = declare_dependency(
  link_with: static_library(
    'system_support',
    'fake_adapter.cpp',
    'files.cpp',
    'private_bus.cpp',
    'process.cpp',
    'pty_chain.cpp',
    include_directories: include_directories('..'),
    dependencies: system_needs,
  ),
  include_directories: include_directories('..'),
  dependencies: system_needs,
)

system_paths = [
  '-DCELLKEEPERD="@0@"'.format(cellkeeperd.full_path()),
  '-DCELLCTL="@0@"'.format(cellctl.full_path()),
  '-DI2C_PRELOAD="@0@"'.format(i2c_preload.full_path()),
]

system_testing = declare_dependency(
  link_with: static_library(
    'system_testing',
    'system_test.cpp',
    cpp_args: system_paths,
    dependencies: [testing, system_support],
  ),
  dependencies: [testing, system_support],
)

quick_tests += {'end-to-end': executable(
  'end_to_end_test',
  'end_to_end_test.cpp',
  cpp_args: system_paths,
  dependencies: system_testing,
)}
end_to_end_needs = [cellkeeperd, cellctl, i2c_preload]

system_test = executable(
  'system_test',
  'api_test.cpp',
  'balancing_test.cpp',
  'block_test.cpp',
  'bring_up_test.cpp',
  'bus_client.cpp',
  'cellctl_test.cpp',
  'chain_test.cpp',
  'contract_test.cpp',
  'estimate_test.cpp',
  'examples_test.cpp',
  'field_test.cpp',
  'flood_test.cpp',
  'gauge_chip_test.cpp',
  'manual_test.cpp',
  'no_timer_test.cpp',
  'oversize_test.cpp',
  'protection_test.cpp',
  'removal_test.cpp',
  'selftest_test.cpp',
  'service_test.cpp',
  'stall_test.cpp',
  cpp_args: [
    system_paths,
    '-DWAKE_PRELOAD="@0@"'.format(wake_preload.full_path()),
    '-DBLEED_HIGHEST="@0@"'.format(bleed_highest.full_path()),
    '-DCELLKEEPER_BRIDGE="@0@"'.format(cellkeeper_bridge.full_path()),
  ],
  dependencies: [system_testing, json, libsystemd],
)

# These tests run in real time and mostly wait, so several shards run at once, and start first.
shards = 6
foreach shard : range(shards)
  test(
    'system-@0@'.format(shard + 1),
    system_test,
    env: {'GTEST_TOTAL_SHARDS': shards.to_string(), 'GTEST_SHARD_INDEX': shard.to_string()},
    depends: [cellkeeperd, cellctl, cellkeeper_bridge, bleed_highest, i2c_preload, wake_preload],
    protocol: 'gtest',
    suite: 'system',
    priority: 1,
    timeout: 400,
  )
endforeach
