bridge_venus_needs = [bridge_core]
bridge_parts += declare_dependency(
  link_with: static_library(
    'bridge_venus',
    'battery_service.cpp',
    'bus_item.cpp',
    'custom_names.cpp',
    'item_tree.cpp',
    'items.cpp',
    'venus_outlet.cpp',
    'venus_settings.cpp',
    cpp_args: for_size,
    dependencies: bridge_venus_needs,
  ),
  dependencies: bridge_venus_needs,
)

install_data('org.cellkeeper.Bridge.conf', install_dir: bus_policy_dir)
