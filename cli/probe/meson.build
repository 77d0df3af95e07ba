cli_probe_needs = [cli_common]
cli_probe = declare_dependency(
  link_with: static_library(
    'cli_probe',
    'probe.cpp',
    'probe_chain.cpp',
    'probe_findings.cpp',
    'probe_report.cpp',
    cpp_args: for_size,
    dependencies: cli_probe_needs,
  ),
  dependencies: cli_probe_needs,
)
