page_files = custom_target(
  input: files(
    'access.js',
    'api.js',
    'cells.js',
    'charts.js',
    'dom.js',
    'format.js',
    'history.js',
    'icon.svg',
    'index.html',
    'limits.js',
    'main.js',
    'manual.js',
    'overview.js',
    'page.css',
    'policy.js',
    'settings.js',
    'status.js',
    'stream.js',
    'theme.css',
  ),
  output: 'page_files.hpp',
  command: [find_program('embed.sh'), '@INPUT@'],
  capture: true,
)

bridge_parts += declare_dependency(
  link_with: static_library(
    'bridge_page',
    'page.cpp',
    page_files,
    cpp_args: [for_size, '-DCHART_JS="/usr/share/javascript/chart.js/chart.min.js"'],
    include_directories: bridge_include,
  ),
)
