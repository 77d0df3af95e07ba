install_data('bleed_highest.cpp', 'watch_cells.py', install_dir: get_option('datadir') / 'doc/cellkeeper/examples')

if get_option('tests')
  bleed_highest = executable('bleed_highest', 'bleed_highest.cpp', dependencies: sdbus)
endif
