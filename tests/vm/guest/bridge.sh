# The bridge's package, beside the daemon's.
# shellcheck shell=bash

bridge_url=http://127.0.0.1:8650
bridge_token=0123456789abcdef

bridge_starts_sandboxed() {
    dpkg --install cellkeeper-bridge.deb
    eventually prints '*bms_cell_voltage_volts{*' curl --silent $bridge_url/metrics
    prints '*<html*' curl --silent $bridge_url/
    local status
    status=/proc/$(systemctl show --property MainPID --value cellkeeper-bridge)/status
    grep -P "^Uid:\t$(id -u cellkeeper-bridge)\t" "$status"
    grep -P '^Seccomp:\t2' "$status"
    systemd-analyze security --threshold=15 cellkeeper-bridge
}

status_of_a_change() {
    curl --silent --output /dev/null --write-out '%{http_code}' --json '{}' \
        --oauth2-bearer $bridge_token $bridge_url/api/packs/garage/stop
}

bridge_writes_only_from_the_group() {
    echo $bridge_token >/etc/cellkeeper/bridge.token
    printf '[web]\ntoken_file = "bridge.token"\n' >/etc/cellkeeper/bridge.toml
    systemctl restart cellkeeper-bridge
    eventually prints 403 status_of_a_change
    usermod --append --groups cellkeeper cellkeeper-bridge
    systemctl restart cellkeeper-bridge
    eventually prints 200 status_of_a_change
}

can_status() { curl --silent $bridge_url/api/can; }

# 15 cells at 2.9 V are 43.5 V, and 80 A are 0x320 tenths.
carries_limits() {
    prints '*351#????????2003B301*' timeout 3 candump -L -n 1 vcan0,351:7FF
}

bridge_speaks_can() {
    local config=/etc/cellkeeper/cellkeeper.toml
    cp $config /run/without-limits.toml
    printf '[pack.garage.limits]\ncharge_current = 40\ndischarge_current = 80\n' >>$config
    systemctl reload cellkeeper
    printf '[can]\ninterface = "vcan0"\nprotocol = "pylontech"\n' >>/etc/cellkeeper/bridge.toml
    systemctl restart cellkeeper-bridge
    eventually prints '*no-interface*' can_status
    ip link add vcan0 type vcan
    ip link set vcan0 up
    eventually carries_limits
    cansend vcan0 305#0000000000000000
    eventually prints '*"inverter_heard":true*"state":"sending"*' can_status
    ip link set vcan0 down
    eventually prints '*no-interface*' can_status
    ip link set vcan0 up
    eventually carries_limits
    cp /run/without-limits.toml $config
    systemctl reload cellkeeper
}

bridge_is_removed() {
    dpkg --remove cellkeeper-bridge
    [[ $(systemctl is-active cellkeeper-bridge) != active ]]
    [[ -s /var/lib/cellkeeper-bridge/history.sqlite && -s /etc/cellkeeper/bridge.toml ]]
}
