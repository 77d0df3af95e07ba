cellkeeper-bridge(1)

# NAME

cellkeeper-bridge - show battery packs on a web page, MQTT, Prometheus, Venus OS and CAN

# SYNOPSIS

*cellkeeper-bridge* [_OPTION_...]

# DESCRIPTION

*cellkeeper-bridge* follows *cellkeeperd*(8) over D-Bus. With no configuration it
serves a page and metrics, read-only, at _http://127.0.0.1:8650/_. Run it as
_cellkeeper-bridge.service_, and restart that after changing the configuration.

# OPTIONS

*--config* _FILE_
	The configuration, in place of _/etc/cellkeeper/bridge.toml_.

*--bus* system|session
	The bus that the daemon is on; system by default.

*--listen* _HOST_:_PORT_
	Where to serve the page and the metrics.

*--state-dir* _DIR_
	Where to keep the history, in place of _/var/lib/cellkeeper-bridge_.

*--check-config*
	Check the configuration and exit.

*-h*, *--help*, *--version*
	Print the options or the version, and exit.

# EXIT STATUS

*0*
	Done.

*64*
	A mistake in the arguments.

*69*, *70*
	Any other failure, such as a port that is taken.

*78*
	The configuration is bad.

# SEE ALSO

*cellctl*(1), _bridge.md_ in _@docdir@/docs_
