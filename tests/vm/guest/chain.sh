# Checks of a chain on a serial port, which is a pack for these checks only.
# shellcheck shell=bash
# shellcheck disable=SC2154 # tools.sh sets `notes`

# Its bleeders pause at every poll.
chain_balances() {
    eventually prints "2 2 0" get loft Balancer.ActiveMasks && eventually bleeds loft 2
}

# The control group is asked before the driver, so a class that it allows fails differently.
may_open_class() {
    mknod "/dev/spare-$1" c "$(awk -v class="$1" '$2 == class { print $1 }' /proc/devices)" 60
    fails_with "No such device" open_in_service "/dev/spare-$1"
}

may_open_serial_ports_and_gpio() {
    local groups group
    groups=" $(sed -n 's/^Groups:\s*//p' "/proc/$(unit MainPID)/status") "
    for group in dialout gpio; do
        [[ $groups == *" $(getent group $group | cut -d : -f 3) "* ]]
    done
    open_in_service /dev/ttyS0
    may_open_class ttyUSB
    may_open_class ttyACM
    may_open_class gpiochip
}

refuses_the_wrong_ports() {
    fails_with "the kernel's console" cellctl probe /dev/ttyS0
    fails_with "cannot make 1000000 baud" cellctl probe /dev/ttyS1
}

balances_a_chain() {
    cp /etc/cellkeeper/cellkeeper.toml "$notes/without_chain.toml"
    cat /mnt/loft.toml >>/etc/cellkeeper/cellkeeper.toml
    systemctl reload cellkeeper
    eventually prints "*no such serial port*" get loft Pack.Problem
    plug loft
    chain_balances
    prints "character special file dialout 660" stat -c '%F %G %a' /dev/ttyACM0
}

# Closing and opening the port must not pulse DTR, or the chain would need setting up again.
chain_outlives_a_crash() {
    local restarts
    chain_balances
    restarts=$(unit NRestarts)
    kill -s KILL "$(unit MainPID)"
    eventually restarted_since "$restarts"
    chain_balances
    logged "loft: all bleeders are off"
    logged "bq76pl455a; settings already right"
}

chain_survives_unplugging() {
    unplug loft
    eventually prints '"offline"' get loft Pack.State
    plug loft
    chain_balances
    cp "$notes/without_chain.toml" /etc/cellkeeper/cellkeeper.toml
    systemctl reload cellkeeper
    eventually fails_with "Unknown object" request get-property loft Pack.State
    eventually bleeds loft none
}
