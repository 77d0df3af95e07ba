# Checks of the sandbox, the device node and the bus policy.
# shellcheck shell=bash

starts_unprivileged() {
    plug garage
    eventually test -c /dev/i2c-0
    cp /mnt/cellkeeper.toml /etc/cellkeeper/
    systemctl enable --now cellkeeper
    local pid
    pid=$(unit MainPID)
    prints cellkeeperd cat "/proc/$pid/comm"
    prints "cellkeeper cellkeeper" stat -c '%U %G' "/proc/$pid"
    grep -Ex 'CapEff:\s0+' "/proc/$pid/status"
    grep -Ex 'CapBnd:\s0+' "/proc/$pid/status"
    grep -Ex 'NoNewPrivs:\s1' "/proc/$pid/status"
}

# Opens a node as root, from within the service's control group.
open_in_service() (
    echo "$BASHPID" >"/sys/fs/cgroup$(unit ControlGroup)/cgroup.procs"
    : <"$1"
)

is_sandboxed() {
    local pid
    pid=$(unit MainPID)
    grep -Ex 'Seccomp:\s2' "/proc/$pid/status"
    [[ $(readlink "/proc/$pid/ns/net") != $(readlink /proc/1/ns/net) ]]
    fails_with "Read-only file system" touch "/proc/$pid/root/var/lib/probe"
    touch /var/lib/probe
    open_in_service /dev/i2c-0
    fails_with "not permitted" open_in_service /dev/vda
    : </dev/vda
}

has_low_exposure() {
    local exposure
    exposure=$(systemd-analyze security cellkeeper | grep -oP 'Overall exposure.*: \K[0-9.]+')
    say "        exposure $exposure"
    holds "$exposure <= 1.5"
}

balances_through_the_kernel() {
    prints "character special file i2c 660" stat -c '%F %G %a' /dev/i2c-0
    prints "i2c-tiny-usb*" cat /sys/class/i2c-dev/i2c-0/name
    balances garage
    prints false get garage Pack.Simulated
}

# read_register ADDRESS [BYTES]: of the BQ76940, as one big-endian number.
read_register() { i2ctransfer -y 0 w1@0x08 "$1" "r${2:-1}" | sed 's/ 0x//g'; }

i2ctransfer_agrees() {
    local gain_uv offset_mv cell read_uv published
    balances garage
    prints 0x020000 read_register 0x01 3 # CELLBAL1 to CELLBAL3
    gain_uv=$((365 + (($(read_register 0x50) & 0x0c) << 1 | $(read_register 0x59) >> 5)))
    offset_mv=$((($(read_register 0x51) ^ 0x80) - 0x80))
    read -ra published <<<"$(get garage Pack.CellVoltages)"
    for cell in 2 15; do # 60 mV apart
        read_uv=$(($(read_register $((0x0a + 2 * cell)) 2) * gain_uv + offset_mv * 1000))
        holds "($read_uv / 10^6 - ${published[cell]})^2 < 0.005^2"
    done
    fails_with "No such device or address" i2ctransfer -y 0 w1@0x09 0x01 r1
}

anyone_reads() {
    prints '"online"' as visitor get garage Pack.State
    prints "15 3.4*" as visitor get garage Pack.CellVoltages
    prints "*garage*" setpriv --reuid visitor --regid visitor --init-groups cellctl status
}

others_cannot_write() {
    local denied="Access denied"
    fails_with "$denied" as visitor request set-property garage Policy.Mode s off
    fails_with "$denied" as visitor request call garage Policy.Update 'a{sv}' 1 Mode s off
    fails_with "$denied" as visitor request call garage Policy.Reset
    fails_with "$denied" as visitor request call garage Balancer.Balance auu 1 8 60
    fails_with "$denied" as visitor request call garage Balancer.Stop
    prints '"auto"' get garage Policy.Mode
    prints 0 get garage Balancer.RequestedCells
}

members_write() {
    balances garage
    as member request set-property garage Policy.Mode s off
    eventually bleeds garage none
    eventually logged "uid $(id -u member),"
    as member request call garage Policy.Reset
    as member request call garage Balancer.Balance auu 1 8 600
    eventually bleeds garage '*8'
    as member request call garage Balancer.Stop
    balances garage
}
