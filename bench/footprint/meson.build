baseline = executable('baseline', 'baseline.cpp', dependencies: [dbus_compat, threads])

executable(
  'footprint',
  'in_process.cpp',
  'main.cpp',
  'subject.cpp',
  'usage.cpp',
  cpp_args: [
    system_paths,
    '-DBASELINE="@0@"'.format(baseline.full_path()),
    '-DCELLKEEPER_BRIDGE="@0@"'.format(cellkeeper_bridge.full_path()),
  ],
  dependencies: [system_support, control, sim_pack, store, dbus_compat],
)
