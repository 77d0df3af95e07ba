config_needs = [core, chips, balance, sim]
config = declare_dependency(
  link_with: static_library(
    'config',
    'chip_keys.cpp',
    'document.cpp',
    'files.cpp',
    'keys.cpp',
    'load.cpp',
    'pack_table.cpp',
    'policy_schema.cpp',
    'policy_store.cpp',
    'quantity.cpp',
    'reader.cpp',
    'scalar.cpp',
    'simulated_pack.cpp',
    'stored_policy.cpp',
    'syntax.cpp',
    'text.cpp',
    dependencies: [config_needs, json, toml],
  ),
  dependencies: config_needs,
)
