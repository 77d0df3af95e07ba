install_data(
  ['cellctl.bash', 'cellkeeper-bridge.bash', 'cellkeeperd.bash'],
  rename: ['cellctl', 'cellkeeper-bridge', 'cellkeeperd'],
  install_dir: get_option('datadir') / 'bash-completion/completions',
)
