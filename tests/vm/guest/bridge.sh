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

bridge_is_removed() {
    dpkg --remove cellkeeper-bridge
    [[ $(systemctl is-active cellkeeper-bridge) != active ]]
    [[ -s /var/lib/cellkeeper-bridge/history.sqlite && -s /etc/cellkeeper/bridge.toml ]]
}
