# systemd and udev search lib/ under these two prefixes only, and /etc always.
system_dir = get_option('prefix') in ['/usr', '/usr/local'] ? 'lib' : '/etc'

configure_file(
  input: 'cellkeeper.service.in',
  output: 'cellkeeper.service',
  configuration: {'sbindir': get_option('prefix') / get_option('sbindir')},
  install_dir: system_dir / 'systemd/system',
)
install_data('cellkeeper.sysusers', rename: 'cellkeeper.conf', install_dir: system_dir / 'sysusers.d')
install_data('cellkeeper.modules', rename: 'cellkeeper.conf', install_dir: system_dir / 'modules-load.d')
install_data('60-cellkeeper.rules', install_dir: system_dir / 'udev/rules.d')
