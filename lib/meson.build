lib_include = include_directories('.')

subdir('core')
subdir('transport')
subdir('chips')
subdir('balance')
subdir('control')
subdir('sim')
subdir('config')
