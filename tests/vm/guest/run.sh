#!/bin/bash
# Runs inside the machine at each of its two boots. Each check builds on those before it.
# shellcheck source-path=SCRIPTDIR
set -uo pipefail
shopt -s extglob
cd /mnt || exit
source tools.sh
source access.sh
source bridge.sh
source chain.sh
source supervision.sh
source lifetime.sh

prepare() {
    mkdir -p $notes
    cp usb_pack /usr/local/bin/
    useradd --user-group visitor
    useradd --user-group member
    # i2c-tools brings the same group and udev rule as the package, and would hide their absence.
    groupdel i2c
    rm /lib/udev/rules.d/60-i2c-tools.rules
    udevadm control --reload
    say "Debian $(</etc/debian_version), Linux $(uname -r), $(systemctl --version | head -n 1)"
    say "The bus is $(dpkg-query --show --showformat '${Package} ${Version}' "$(<bus)")"
}

first_boot() {
    prepare
    check "the package installs, and leaves the service off" installs_switched_off
    usermod --append --groups cellkeeper member
    check "with no configuration, a start fails once and does not loop" does_not_loop_unconfigured
    check "the service starts as its own user, without capabilities" starts_unprivileged
    check "it has a system call filter, no network, a read-only root and no disk node" is_sandboxed
    check "systemd-analyze security gives 1.5 or less" has_low_exposure
    check "it balances a BQ76940 through /dev/i2c-0" balances_through_the_kernel
    check "i2ctransfer reads the same bleeders and voltages" i2ctransfer_agrees
    check "an ordinary user can read" anyone_reads
    check "an ordinary user can neither set nor call" others_cannot_write
    check "a member of group cellkeeper can set and call, and is logged" members_write
    check "the bridge installs, and serves its page and metrics from a sandbox" bridge_starts_sandboxed
    check "the bus takes its changes only once it is in the group" bridge_writes_only_from_the_group
    check "it sends the limits on a vcan interface that comes late, and goes down" bridge_speaks_can
    check "its removal keeps history and configuration" bridge_is_removed
    check "a reload refuses a bad file and adds a pack, with no pause in bleeding" reloads
    check "systemctl status shows each pack's state" shows_a_status_line
    check "a BQ76952 whose adapter appears late is picked up" picks_up_a_late_device
    check "an adapter that is unplugged and plugged in again is picked up" survives_unplugging
    check "SIGKILL: the BQ76940 stops bleeding, then a restart" stops_bleeding_after KILL signal
    check "SIGSTOP: the same, by the watchdog" stops_bleeding_after STOP watchdog
    check "without ExecStopPost, they would bleed on" bleeds_on_without_the_safe_stop
    check "the same process serves again after a restart of the bus" outlives_a_bus_restart
    check "with the bus down, keep-alives go on and heat stops bleeding" controls_without_a_bus
    check "the sandbox lets it open serial ports and GPIO chips" may_open_serial_ports_and_gpio
    check "the kernel's console and a UART that is too slow are refused" refuses_the_wrong_ports
    check "it wakes a BQ76PL455A chain by DTR, and balances it through /dev/ttyACM0" balances_a_chain
    check "SIGKILL: the chain is stopped, and taken over without a reset" chain_outlives_a_crash
    check "its adapter is picked up again after being unplugged" chain_survives_unplugging
    check "it takes a policy change and counts a discharge" gathers_state
    check "an upgrade restarts it, and keeps configuration and state" upgrades
    check "removal stops the bleeders, and keeps configuration and state" removes
    check "both packs bleed as the shutdown begins" bleeds_before_the_reboot
}

second_boot() {
    check "the shutdown stopped their bleeders" stopped_at_shutdown
    check "the service starts at boot, and waits for its adapter" starts_at_boot
    check "policy and learned state have survived the reboot" has_kept_state
    check "no chip saw a rule broken" broke_no_rule
}

systemctl is-system-running --wait
"$(<stage)"
journalctl --boot --output short-monotonic >>journal.log
cp $notes/*.truth .
rm stage # tells the host that all of it ran
systemctl poweroff
