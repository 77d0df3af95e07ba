test(
  'sim',
  executable(
    'sim_test',
    'battery_test.cpp',
    'board_test.cpp',
    'bq7690x_bus_test.cpp',
    'bq7690x_chip_test.cpp',
    'bq7690x_protections_test.cpp',
    'bq769x0_test.cpp',
    'bq769x2_bus_test.cpp',
    'bq769x2_chip_test.cpp',
    dependencies: [testing, sim],
  ),
  protocol: 'gtest',
)
