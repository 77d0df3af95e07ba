# For after-2038.
shared_module(
  'future_preload',
  'future_preload.cpp',
  cpp_args: '-fno-sanitize=all',
  link_args: '-fno-sanitize=all',
)
