xml2cpp = find_program('sdbus-c++-xml2cpp', native: true)

dbus_headers = []
foreach interface : [
  'Pack',
  'Balancer',
  'Gauge',
  'Limits',
  'Protection',
  'Policy',
  'Controls',
  'Overview',
  'Bank',
]
  xml = 'org.cellkeeper.Bms1.@0@.xml'.format(interface)
  # The policy's members follow from its schema instead.
  if interface != 'Policy'
    dbus_headers += custom_target(
      input: xml,
      output: interface.to_lower() + '_adaptor.hpp',
      command: [xml2cpp, '@INPUT@', '--adaptor=@OUTPUT@'],
    )
  endif
  install_data(xml, install_dir: get_option('datadir') / 'dbus-1/interfaces')
endforeach

sdbus_major = '-DSDBUS_MAJOR=' + sdbus.version().split('.')[0]
dbus_compat = declare_dependency(
  link_with: static_library(
    'dbus_compat',
    'compat.cpp',
    'dialer.cpp',
    cpp_args: [for_size, sdbus_major],
    include_directories: include_directories('..'),
    dependencies: [sdbus, libsystemd, threads],
  ),
  compile_args: sdbus_major,
  include_directories: include_directories('..'),
  dependencies: [sdbus, libsystemd, threads],
)

# As system headers, because generated code does not meet our warnings.
dbus_api = declare_dependency(
  sources: dbus_headers,
  include_directories: include_directories('..', is_system: true),
  dependencies: dbus_compat,
)

# The bus reads policies from /usr/share and /etc, and activation files from /usr/local/share too.
bus_policy_dir = (get_option('prefix') == '/usr' ? '/usr/share' : '/etc') / 'dbus-1/system.d'
install_data('org.cellkeeper.Bms1.conf', install_dir: bus_policy_dir)
install_data(
  'org.cellkeeper.Bms1.service',
  install_dir: (get_option('prefix') == '/usr/local' ? 'share' : '/usr/share') / 'dbus-1/system-services',
)
