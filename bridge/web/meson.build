bridge_web_needs = [bridge_core, json, dependency('libmicrohttpd', include_type: 'system')]
bridge_parts += declare_dependency(
  link_with: static_library(
    'bridge_web',
    'access.cpp',
    'changes.cpp',
    'connection.cpp',
    'endpoint.cpp',
    'event_streams.cpp',
    'http_server.cpp',
    'json.cpp',
    'settings.cpp',
    'web.cpp',
    cpp_args: for_size,
    dependencies: bridge_web_needs,
  ),
  dependencies: bridge_web_needs,
)
