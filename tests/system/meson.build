# It goes into the daemon ahead of the sanitizers' runtime, so it must not need that.
i2c_preload = shared_module(
  'i2c_preload',
  'i2c_preload.cpp',
  cpp_args: '-fno-sanitize=all',
  link_args: '-fno-sanitize=all',
)

system_test = executable(
  'system_test',
  'api_test.cpp',
  'balancing_test.cpp',
  'bring_up_test.cpp',
  'cellctl_test.cpp',
  'fake_adapter.cpp',
  'files.cpp',
  'gauge_test.cpp',
  'no_timer_test.cpp',
  'private_bus.cpp',
  'process.cpp',
  'service_test.cpp',
  'system_test.cpp',
  cpp_args: [
    '-DCELLKEEPERD="@0@"'.format(cellkeeperd.full_path()),
    '-DCELLCTL="@0@"'.format(cellctl.full_path()),
    '-DI2C_PRELOAD="@0@"'.format(i2c_preload.full_path()),
  ],
  dependencies: [testing, chips, sim, json, threads],
)

# These tests run in real time and mostly wait, so several shards run at once, and start first.
shards = 6
foreach shard : range(shards)
  test(
    'system-@0@'.format(shard + 1),
    system_test,
    env: {'GTEST_TOTAL_SHARDS': shards.to_string(), 'GTEST_SHARD_INDEX': shard.to_string()},
    depends: [cellkeeperd, cellctl, i2c_preload],
    protocol: 'gtest',
    suite: 'system',
    priority: 1,
    timeout: 400,
  )
endforeach
