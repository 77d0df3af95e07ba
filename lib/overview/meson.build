overview_needs = [core, limits]
overview = declare_dependency(
  link_with: static_library(
    'overview',
    'alarm_notices.cpp',
    'event_log.cpp',
    'limit_notices.cpp',
    'notice.cpp',
    'overview.cpp',
    'places.cpp',
    'usage.cpp',
    cpp_args: for_size,
    dependencies: overview_needs,
  ),
  dependencies: overview_needs,
)
