bridge_parts += declare_dependency(
  link_with: static_library(
    'bridge_metrics',
    'exposition.cpp',
    'metrics.cpp',
    cpp_args: for_size,
    dependencies: bridge_core,
  ),
)

install_data(
  'alerts.yml',
  'grafana-dashboard.json',
  install_dir: get_option('datadir') / 'cellkeeper-bridge',
)
