cellctl(1)

# NAME

cellctl - show and steer the battery packs of cellkeeperd

# SYNOPSIS

*cellctl* [_OPTION_...] _COMMAND_ [_ARGUMENT_...]

# DESCRIPTION

Anyone may read; a change takes root or group _cellkeeper_. Cells count from 1
at the negative end, and current is positive when charging.

# OPTIONS

These go before or after the command.

*--bus* system|session
	The bus that the daemon is on; system by default.

*--pack* _NAME_
	Only this pack. With several packs, every change but *stop* needs it.

*--json*
	Print JSON, for scripts.

*-h*, *--help*
	Print the commands, or a command's arguments.

*--version*
	In place of a command: print the version.

# COMMANDS

## status [--all]

Show each bank and pack, what is wrong and what to do about it, and why each
cell is or is not bleeding. A long chain is summed up by chip, unless *--all*
asks for every cell.

## log

Show past alarms and cuts of a current, with their times and readings.

## watch [--count N]

Follow the cells live, until interrupted or for _N_ updates.

## policy [KEY | KEY=VALUE... | --reset]

Show the balancing policy or one key, change keys (all or nothing), or go back
to the configuration file's values. A change survives restarts.

## balance CELL... [--for TIME]

Bleed these cells for 60 s, or for a _TIME_ such as 10min. The safety rules
still hold. A chip that chooses its own cells, as a gauge does, refuses.

## stop

End a request made with *balance*. The strategy then carries on; *cellctl policy
mode=off* ends that too.

## block charge|discharge|both

Hold the charge FET, the discharge FET or both open, until *release*. A block
survives restarts, and needs _enable_fets = true_ in the pack's protection
table. If this computer is fed through the FETs, blocking discharge switches it
off.

## release charge|discharge|both

End a block. The FET closes unless one of the chip's trips holds it open.

## replaced CELL...

Say that these cells were replaced or charged by hand, or that their joints or
bleeders were repaired. What was learned of them is dropped.

## set-charge PCT

Set the state of charge, from 0 to 100. The count goes on from there.

# COMMANDS THAT NEED NO DAEMON

Except for *probe*, they read _/etc/cellkeeper/cellkeeper.toml_ unless given
another _FILE_.

## probe DEVICE | --device DEVICE | --config FILE

Say which monitor is on an I2C bus or a serial port, or on those that _FILE_
names, and print a configuration for it. A chain on a serial port is woken and
reset, which may raise its fault pin.

*--wake* _LINE_
	The line to a BQ76PL455A's WAKEUP pin: dtr, rts, or a GPIO line such as
	gpiochip0:17.

*--wake-inverted*
	The board inverts that line.

*--address* _A_
	Try this address in place of all known ones.

*--trace* _FILE_
	Record the transfers.

## selftest [--config FILE] [--report FILE]

Check each pack's board: the chip's identity, checksums, bus errors, cell
readings, noise, thermistors, each bleeder, the chip's timer and, where it is
safe, a reset. Each check is passed, failed or inconclusive. Stop the service
first. The test takes a few minutes, moves no FET, and stops all bleeding even
if it is interrupted. Progress goes to standard error.

*--report* _FILE_
	A new file for the results and the bus trace. By default it is
	_cellkeeper-selftest.json_ in the working directory, with a number added if
	that exists.

## gauge [--config FILE] [--unseal] [--key WORD,WORD] [KEY=VALUE...]

Show the balancing parameters in a gauge's flash, and write those given that
differ. Stop the service first. A sealed gauge is unsealed only for writing, or
with *--unseal* or *--key*, and is sealed again.

*--key* _WORD_,_WORD_
	The unseal key, in hexadecimal; 0414,3672 by default.

## plan [--config FILE] [--cell-voltage V]

Work out a board's bleed currents and heat, with every cell at _V_ or at the
chemistry's knee, and a gauge's Bal Time/mAh.

## replay [--config FILE] [OPTION...] LOG.csv

Judge each cell, and estimate the state of charge for each row, from the CSV log
of any BMS or battery tester, or from the bridge's history. The log needs a
time, a current and the cells' voltages. The columns, their units, the date
order and the current's sign are worked out from the log, and a summary on
standard error says what was used.

*--report* _FILE_
	Write one HTML page with plots and a verdict for each cell.

*--time-column* _NAME_, *--current-column* _NAME_, *--temperature-column* _NAME_
	Use the column with this heading, or at this place from 1.

*--cell-columns* _PATTERN_
	Use the columns whose headings match as the cells. An asterisk stands for
	any text, and a question mark for one character.

*--time-unit* ns|us|ms|s|min|h|d
	The unit of a time that is a plain number.

*--current-unit* A|100mA|10mA|mA|uA
	The unit of the current.

*--date-order* dmy|mdy|ymd
	The order of day, month and year in a date such as 01/02/24.

*--current-sign* charge-positive|discharge-positive
	Which way the log counts the current.

*--max-gap* _TIME_
	Count charge between rows that are up to this far apart, from 5min to 24h.

## simulate [--config FILE] [OPTION...]

Run a configuration through months in a simulated home.

*--days* _N_, *--months* _N_
	How long; a year by default.

*--profile* _CSV_
	The home's time_s, pv_W and load_W.

*--seed* _N_
	Of the cells, sensors and weather.

*--imbalance* _PCT_, *--drift* _PCT_
	The cells' spread at the start, and that of their self-discharge a month.

*--step* _S_
	Seconds between polls.

*--csv* _FILE_, *--svg* _FILE_
	Write a row for each day, or a plot.

# EXIT STATUS

*0*
	Done. *status* exits 0 for an offline pack too.

*1*
	A failure not listed here.

*2*
	A mistake in the arguments, or no such pack.

*3*
	No bus, no daemon or no answer; for *probe* and *gauge*, no chip reached; for
	*selftest*, the device is in use or cannot be opened.

*4*
	Neither root nor in group _cellkeeper_.

*5*
	The daemon refused, or a gauge's parameters or simulation were refused.

*6*
	A check of *selftest* failed.

*78*
	The configuration is bad.

*128* + _N_
	Signal _N_ interrupted *selftest*.

# EXAMPLES

```
cellctl policy start_delta=30mV max_cells=2
cellctl balance 2 5 --for 10min
cellctl watch --json | jq -c .packs.garage.cell_voltages
```

# SEE ALSO

*cellkeeperd*(8), *cellkeeper.toml*(5)

_cellctl.md_, _guide.md_, _hardware.md_, _replay.md_ and _troubleshooting.md_ in
_@docdir@/docs_
