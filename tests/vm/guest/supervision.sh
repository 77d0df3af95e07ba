# Checks of the service under systemd, while things come, go and die around it.
# shellcheck shell=bash

reloads() {
    local pid bleeding
    balances garage
    pid=$(unit MainPID) bleeding=$(last_change garage)
    echo "not TOML" >>/etc/cellkeeper/cellkeeper.toml
    systemctl reload cellkeeper
    eventually logged "not reloaded"
    cat /mnt/cellkeeper.toml /mnt/shed.toml >/etc/cellkeeper/cellkeeper.toml
    systemctl reload cellkeeper
    eventually prints '"bq76952"' get shed Pack.Chip
    eventually prints active unit ActiveState
    prints "$pid" unit MainPID
    prints "$bleeding" last_change garage
}

shows_a_status_line() {
    local line="garage: online, balancing cell 2; shed: offline: /dev/i2c-1: no such device"
    eventually prints "*Status: ?$line*" systemctl status --full --lines 0 cellkeeper
}

picks_up_a_late_device() {
    local pid
    pid=$(unit MainPID)
    eventually prints '"offline"' get shed Pack.State
    [[ ! -e /dev/i2c-1 ]]
    plug shed
    balances shed
    prints "$pid" unit MainPID
}

survives_unplugging() {
    balances shed
    unplug shed
    picks_up_a_late_device
}

restarted_since() { (($(unit NRestarts) > $1)) && prints active unit ActiveState; }

# die_by SIGNAL: while cell 2 bleeds. Once the service is back, sets `stopped_us` to when the
# bleeding first stopped, and `restarted_us` to when the new daemon was started.
die_by() {
    local restarts changes cells
    balances garage
    restarts=$(unit NRestarts) changes=$(bleeding_history garage | wc -l)
    bleeds garage 2
    kill -s "$1" "$(unit MainPID)"
    eventually restarted_since "$restarts"
    balances garage
    restarted_us=$(unit ExecMainStartTimestampMonotonic)
    read -r stopped_us cells < <(bleeding_history garage | tail -n "+$((changes + 1))")
    [[ $cells == none ]]
}

# A new daemon begins by stopping the bleeders too, so only an earlier stop counts.
stops_bleeding_after() {
    die_by "$1"
    ((stopped_us < restarted_us))
    logged "Failed with result '$2'"
}

bleeds_on_without_the_safe_stop() {
    local folder=/run/systemd/system/cellkeeper.service.d
    mkdir -p $folder
    printf '[Service]\nExecStopPost=\n' >$folder/no-safe-stop.conf
    systemctl daemon-reload
    die_by KILL
    rm -r $folder
    systemctl daemon-reload
    ((stopped_us > restarted_us))
}

outlives_a_bus_restart() {
    local pid bus_pid
    balances garage
    pid=$(unit MainPID) bus_pid=$(systemctl show --value --property MainPID dbus)
    systemctl restart dbus
    prints "!($bus_pid)" systemctl show --value --property MainPID dbus
    balances garage
    prints "$pid" unit MainPID
}

controls_without_a_bus() {
    local pid bleeding
    balances garage
    balances shed
    pid=$(unit MainPID) bleeding=$(last_change shed)
    trap 'systemctl start dbus.socket dbus' EXIT
    systemctl stop dbus.socket dbus
    set_conditions garage 60 0
    sleep 25 # longer than systemd's watchdog, and than the BQ76952 bleeds without a keep-alive
    eventually bleeds garage none
    set_conditions garage 25 0
    eventually bleeds garage 2
    prints "$bleeding" last_change shed
    fails_with "Failed to connect" busctl list
    systemctl start dbus.socket dbus
    balances garage
    prints "$pid" unit MainPID
}
