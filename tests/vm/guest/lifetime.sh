# Checks of what installing, upgrading, removing and rebooting do.
# shellcheck shell=bash
# shellcheck disable=SC2154 # tools.sh sets `notes`

installs_switched_off() {
    dpkg --install /mnt/cellkeeper.deb
    prints disabled unit UnitFileState
    local -A no_unit=([dbus]="not found" [dbus-broker]="unknown unit")
    fails_with "${no_unit[$(</mnt/bus)]}" request get-property garage Pack.State
    prints inactive unit ActiveState
}

does_not_loop_unconfigured() {
    [[ ! -e /etc/cellkeeper/cellkeeper.toml ]]
    fails_with failed systemctl start cellkeeper
    sleep 6 # three times RestartSec
    prints 78 unit ExecMainStatus
    prints failed unit ActiveState
    prints 0 unit NRestarts
    logged /etc/cellkeeper/cellkeeper.toml
}

has_counted_energy() { holds "$(get garage Gauge.EnergyOut) > 0.5"; }

# Leaves what a fresh start could not come up with: a changed policy, and a count of energy.
gathers_state() {
    prints 0.02 get garage Policy.StartDelta
    holds "$(get garage Gauge.EnergyOut) < 0.1"
    request set-property garage Policy.StartDelta d 0.033
    set_conditions garage 25 -5
    eventually has_counted_energy
    set_conditions garage 25 0
    balances garage
    eventually prints 0 get garage Pack.Current
    get garage Gauge.EnergyOut >"$notes/energy_wh"
    cp /etc/cellkeeper/cellkeeper.toml "$notes"
}

has_kept_state() {
    balances garage
    cmp /etc/cellkeeper/cellkeeper.toml "$notes/cellkeeper.toml"
    prints 0.033 get garage Policy.StartDelta
    holds "($(get garage Gauge.EnergyOut) - $(<"$notes/energy_wh"))^2 < 0.05^2"
}

upgrades() {
    local pid
    pid=$(unit MainPID)
    dpkg --install /mnt/cellkeeper.deb
    prints active unit ActiveState
    prints "!($pid)" unit MainPID
    has_kept_state
}

removes() {
    balances garage
    dpkg --remove cellkeeper
    [[ ! -e /usr/sbin/cellkeeperd ]]
    prints 0 unit MainPID
    bleeds garage none
    dpkg --install /mnt/cellkeeper.deb
    eventually prints active unit ActiveState
    has_kept_state
}

bleeds_before_the_reboot() {
    balances garage
    balances shed
    cp /proc/sys/kernel/random/boot_id "$notes"
}

stopped_at_shutdown() {
    [[ $(<"$notes/boot_id") != $(</proc/sys/kernel/random/boot_id) ]]
    bleeds garage none
    bleeds shed none
}

# Before any request on the bus, which would start the service too.
starts_at_boot() {
    prints active unit ActiveState
    prints 0 unit NRestarts
    plug garage
    eventually bleeds garage 2
}

broke_no_rule() {
    grep -q bleeding "$notes/garage.truth"
    grep -q bleeding "$notes/shed.truth"
    grep -q bleeding "$notes/loft.truth"
    prints "" sed -n /violation/p "$notes"/*.truth
}
