cli_needs = [config, dbus_api]
cli = declare_dependency(
  link_with: static_library(
    'cli',
    'arguments.cpp',
    'balance.cpp',
    'configured.cpp',
    'daemon.cpp',
    'dashboard.cpp',
    'json.cpp',
    'pack.cpp',
    'plan.cpp',
    'plan_advice.cpp',
    'plan_figures.cpp',
    'plan_output.cpp',
    'policy.cpp',
    'probe.cpp',
    'probe_findings.cpp',
    'probe_report.cpp',
    'status.cpp',
    'style.cpp',
    'summary.cpp',
    'terminal.cpp',
    'watch.cpp',
    'replay.cpp',
    'replay_log.cpp',
    'replay_output.cpp',
    dependencies: [cli_needs, cli11, json],
  ),
  include_directories: include_directories('..'),
  dependencies: cli_needs,
)

cellctl = executable('cellctl', 'main.cpp', dependencies: cli, install: true)
