cellkeeper.toml(5)

# NAME

cellkeeper.toml - the battery packs that cellkeeperd looks after

# SYNOPSIS

_/etc/cellkeeper/cellkeeper.toml_

# DESCRIPTION

A TOML file with a table for each pack. A monitor on I2C needs these six keys:

```
[pack.garage]
chip = "bq76907"       # see cellkeeperd --list-parts
device = "/dev/i2c-1"  # or "sim", to try it without hardware
cells = 4              # in series
chemistry = "lfp"      # lfp, nmc, nca or lto
capacity = "100 Ah"
shunt = "1 mOhm"
```

*board* = "libresolar-c1", "libresolar-15s80" or "ti-bq76952evm" supplies the
keys that describe that board, such as *chip*.

For a BQ79616 or BQ76PL455A chain, *device* is a serial port of its own, and
neither *shunt* nor *address* applies. *wake* names the line to a BQ76PL455A's
WAKEUP pin: "dtr", "rts", or a GPIO line such as "gpiochip0:17". Add
*wake_inverted = true* if the board inverts it.

A BQ40Z50, BQ4050 or BQ28Z610 gauge needs no *shunt*. It balances by its own
parameters, which *cellctl gauge* changes; the policy does not reach it.

A bare number is in V, A, ohm, s, Ah or degrees Celsius. Text with a unit, such
as "20 mV" or "30 min", works wherever a number does. An unknown key is an error.

The file must be readable by user _cellkeeper_. After an edit, run
*cellkeeperd --check-config*, then *systemctl reload cellkeeper*.

# OPTIONAL TABLES

*[pack.*_NAME_*.circuit]*
	The board's bleed resistors and transistors.

*[pack.*_NAME_*.policy]*
	When and how to balance. *cellctl policy* changes these keys while the
	daemon runs; a key that is later edited here takes the file's value again.

*[pack.*_NAME_*.protection]*
	The chip's voltage, current and temperature trips, and its FETs. Without
	this table they keep the factory's values, which suit no pack.
	*derive = true* works them out, and *enable_fets = true* lets the FETs close.

*[pack.*_NAME_*.limits]*
	The voltage and currents that chargers and loads are asked to keep to.
	It needs *charge_current* and *discharge_current*. Without this table no
	limits are published.

*[pack.*_NAME_*.calibration]*
	Corrections to the current and to each cell's voltage.

*[pack.*_NAME_*.sim]*
	The cells of a simulated pack.

*[bank.*_NAME_*]*
	Packs in parallel, as one battery for an inverter. *packs* lists their names.

# FILES

_@docdir@/cellkeeper.example.toml_
	A commented example to start from.

_@docdir@/docs/configuration.md_
	Every key, with its default and range.

# SEE ALSO

*cellctl*(1), *cellkeeperd*(8)
