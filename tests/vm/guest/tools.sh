# What the checks are written in. A check is a function, and fails with its first failing command.
# shellcheck shell=bash

bus_name=org.cellkeeper.Bms1
notes=/var/lib/checks # lasts through a reboot

say() { echo "$*" >>/mnt/results; }

# check DESCRIPTION FUNCTION [ARGUMENT...]
check() {
    local status
    # Not within `if` or `||`, where bash would ignore -e.
    (
        set -ex
        "${@:2}"
    ) &>/run/check.log
    status=$?
    { echo "== $1" && cat /run/check.log; } >>/mnt/checks.log
    if ((status == 0)); then
        say "ok      $1"
    else
        say "FAILED  $1"
        say "$(tail -n 8 /run/check.log | sed 's/^/        /')"
    fi
}

eventually() {
    local deadline=$((SECONDS + 90))
    until "$@"; do
        ((SECONDS < deadline)) || return 1
        sleep 0.5
    done
}

# prints PATTERN COMMAND...
prints() {
    local output
    output=$("${@:2}") || return
    # shellcheck disable=SC2053 # a pattern on purpose
    [[ $output == $1 ]]
}

# fails_with TEXT COMMAND...
fails_with() {
    local output
    output=$("${@:2}" 2>&1) && return 1
    [[ $output == *"$1"* ]]
}

# holds COMPARISON: of real numbers. A "nan" or a missing number fails.
holds() { [[ $1 != *[a-z]* ]] && awk "BEGIN { exit !($1) }"; }

unit() { systemctl show --value --property "$1" cellkeeper; }
logged() { prints "*$1*" journalctl --boot --unit cellkeeper --output cat; }

# request VERB PACK INTERFACE.MEMBER ARGUMENT...: as $user, if that is set.
request() {
    setpriv --reuid "${user:-root}" --regid "${user:-root}" --init-groups \
        busctl "$1" "$bus_name" "/org/cellkeeper/Bms1/pack/$2" \
        "$bus_name.${3%.*}" "${3#*.}" "${@:4}"
}
get() { request get-property "$@" | cut -d ' ' -f 2-; }
as() { user=$1 "${@:2}"; }

# plug PACK: the first adapter to be plugged in is /dev/i2c-0.
plug() {
    local -A hardware=([garage]="0 bq76940 15" [shed]="1 bq76952 16" [loft]="2 bq76pl455a 32")
    modprobe vhci-hcd
    set_conditions "$1" 25 0
    # Before=, so that at shutdown the pack outlasts the service, as a real one does.
    # shellcheck disable=SC2086 # three arguments
    systemd-run --unit "pack-$1" --property Before=cellkeeper.service \
        --property "StandardOutput=append:$notes/$1.truth" \
        /usr/local/bin/usb_pack ${hardware[$1]} "/run/$1.conditions"
}
unplug() { systemctl stop "pack-$1"; }

# set_conditions PACK TEMPERATURE_C CURRENT_A
set_conditions() { echo "$2 $3" >"/run/$1.conditions"; }

# The emulator's own record, a line for each change: the monotonic time in µs, and the cells.
bleeding_history() { sed -n 's/ bleeding / /p' "$notes/$1.truth"; }
last_change() { bleeding_history "$1" | tail -n 1; }
bleeds() { prints "+([0-9]) $2" last_change "$1"; }

bleeds_as_reported() { prints "1 2" get "$1" Balancer.ActiveCells && bleeds "$1" 2; }

# balances PACK: cell 2 truly bleeds, and the service says so. The two cannot be read at the same
# instant, so both are read again until they agree.
balances() { eventually bleeds_as_reported "$1"; }
