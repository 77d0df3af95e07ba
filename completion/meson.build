install_data(
  ['cellctl.bash', 'cellkeeperd.bash'],
  rename: ['cellctl', 'cellkeeperd'],
  install_dir: get_option('datadir') / 'bash-completion/completions',
)
