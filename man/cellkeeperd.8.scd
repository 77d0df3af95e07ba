cellkeeperd(8)

# NAME

cellkeeperd - measure and balance battery packs, and serve them on D-Bus

# SYNOPSIS

*cellkeeperd* [_OPTION_...]

# DESCRIPTION

*cellkeeperd* drives the TI battery monitor or daisy chain of each pack in
*cellkeeper.toml*(5), or watches its gauge, and offers the packs as
_org.cellkeeper.Bms1_. A chip that does not answer is offline, and is tried again.

Run it as _cellkeeper.service_, which adds the watchdog and stops the bleeders
after a crash. It is no certified safety device: keep independent over- and
undervoltage protection on the pack.

# OPTIONS

*--config* _FILE_
	The configuration, in place of _/etc/cellkeeper/cellkeeper.toml_.

*--bus* system|session
	The bus to serve on; system by default.

*--state-dir* _DIR_
	Where to keep state, in place of _/var/lib/cellkeeper_.

*--trace* _FILE_
	Record the transfers on the I2C bus or serial port, for a bug report.

*--check-config*
	Check the configuration and exit. Touches no device.

*--safe-stop*
	Stop all bleeding and exit. Needs no D-Bus. A chip that balances by itself
	carries on.

*--list-parts*
	List the supported chips and exit.

*-h*, *--help*, *--version*
	Print the options or the version, and exit.

# SIGNALS

*SIGHUP*
	Reread the configuration. If it is bad, the running settings stay.

*SIGTERM*, *SIGINT*
	Stop bleeding and exit.

# EXIT STATUS

*0*
	Done.

*64*
	A mistake in the arguments.

*69*
	Any other failure, such as a chip that has not confirmed its stop.

*74*
	The bleeders are off, but the disk did not finish the last write in time.

*78*
	The configuration is missing or bad.

# FILES

_/etc/cellkeeper/cellkeeper.toml_
	The configuration.

_/var/lib/cellkeeper_
	Policy changes made over D-Bus, what has been learned of the cells, and
	_running.toml_, the packs whose cells may be bleeding.

# SEE ALSO

*cellctl*(1), *cellkeeper.toml*(5)

_guide.md_, _safety.md_ and _api.md_ in _@docdir@/docs_
