scdoc = find_program('scdoc', native: true)
doc_dir = get_option('prefix') / get_option('datadir') / 'doc/cellkeeper'

foreach page : ['cellctl.1', 'cellkeeper-bridge.1', 'cellkeeper.toml.5', 'cellkeeperd.8']
  custom_target(
    input: configure_file(input: page + '.scd', output: '@PLAINNAME@', configuration: {'docdir': doc_dir}),
    output: page,
    command: scdoc,
    feed: true,
    capture: true,
    install: true,
    install_dir: get_option('mandir') / 'man' + page.split('.')[-1],
  )
endforeach

# The pages leave the details to these.
install_subdir('../docs', install_dir: doc_dir)
