subdir('packs')
subdir('linux')
subdir('api')

daemon_main = declare_dependency(
  link_whole: static_library(
    'daemon_main',
    'main.cpp',
    'options.cpp',
    'service.cpp',
    cpp_args: for_size,
    dependencies: daemon_api,
  ),
  dependencies: daemon_api,
)

cellkeeperd = executable(
  'cellkeeperd',
  dependencies: [daemon_main, get_option('simulator') ? sim_pack : no_sim_pack],
  install: true,
  install_dir: get_option('sbindir'),
)

install_data('cellkeeper.example.toml', install_dir: get_option('datadir') / 'doc/cellkeeper')
