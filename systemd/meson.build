# systemd and udev search lib/ under these two prefixes only, and /etc always.
system_dir = get_option('prefix') in ['/usr', '/usr/local'] ? 'lib' : '/etc'

foreach name : ['cellkeeper', 'cellkeeper-bridge']
  configure_file(
    input: name + '.service.in',
    output: name + '.service',
    configuration: {
      'bindir': get_option('prefix') / get_option('bindir'),
      'sbindir': get_option('prefix') / get_option('sbindir'),
    },
    install_dir: system_dir / 'systemd/system',
  )
  install_data(name + '.sysusers', rename: name + '.conf', install_dir: system_dir / 'sysusers.d')
endforeach
install_data('cellkeeper.modules', rename: 'cellkeeper.conf', install_dir: system_dir / 'modules-load.d')
install_data('60-cellkeeper.rules', install_dir: system_dir / 'udev/rules.d')
