# For scripts that run the daemon and its companions on a private bus.
# shellcheck shell=bash
# shellcheck source=scripts/common.sh
source "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/common.sh"

started=() # newest first, so that the bus goes last

start() {
    # Out of reach of Ctrl-C, so that clean_up stops things in order; gone even if it never runs.
    setsid setpriv --pdeathsig=TERM "$@" &
    started=("$!" "${started[@]}")
}

clean_up() {
    trap '' INT TERM HUP PIPE
    local pid
    for pid in "${started[@]}"; do
        kill "$pid" 2>/dev/null || continue
        wait "$pid" || true
    done
    rm -rf "$work_dir"
}

# await WHAT COMMAND...: gives the command 30 s to succeed.
await() {
    local deadline=$((SECONDS + 30))
    until "${@:2}" 2>/dev/null; do
        if ((SECONDS > deadline)) || ! kill -0 "${started[0]}" 2>/dev/null; then
            cat "$work_dir/log" >&2
            die "gave up waiting for $1"
        fi
        sleep 0.1
    done
}

# Leaves a scratch directory in work_dir, with the services' log in it.
start_bus() {
    work_dir=$(mktemp -d /tmp/cellkeeper-demo.XXXXXX) # a socket's path must be short
    trap clean_up EXIT
    trap 'exit 0' INT TERM HUP
    export DBUS_SESSION_BUS_ADDRESS=unix:path=$work_dir/bus
    unset NOTIFY_SOCKET RUNTIME_DIRECTORY # those of a service that this script may be running under
    start dbus-daemon --session --nofork --address="$DBUS_SESSION_BUS_ADDRESS" &>>"$work_dir/log"
    await "the bus" test -S "$work_dir/bus"
}

# Reads cellkeeper.toml in work_dir.
start_daemon() {
    start "$build_dir/daemon/cellkeeperd" --bus session --config "$work_dir/cellkeeper.toml" \
        --state-dir "$work_dir/state" &>>"$work_dir/log"
}

# Reads bridge.toml in work_dir.
start_bridge() {
    start "$build_dir/bridge/cellkeeper-bridge" --bus session --config "$work_dir/bridge.toml" \
        --listen 127.0.0.1:0 --state-dir "$work_dir/history" &>>"$work_dir/log"
    await "the bridge" grep -q 'http://' "$work_dir/log"
}

page_address() {
    grep -om1 'http://[^/]*/' "$work_dir/log"
}
