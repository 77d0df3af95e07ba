# For scripts/demo: a bank of two simulated packs, and a simulated inverter on a stand-in for CAN.
# shellcheck shell=bash disable=SC2154 # services.sh sets work_dir and source_dir

# house_pack NAME CAPACITY_AH CELL_V: its cells lie a few millivolts around that voltage.
house_pack() {
    cat <<TOML
[pack.$1]
chip = "bq76952"
device = "sim"
cells = 16
chemistry = "lfp"
capacity = $2
shunt = "0.25 mOhm"
protection = { derive = true, enable_fets = true }
limits = { charge_current = $(($2 * 2 / 5)), discharge_current = $(($2 / 2)) }

[pack.$1.sim]
current_file = "$work_dir/$1.current"
cell_voltages = [$(LC_ALL=C awk -v v="$3" 'BEGIN { while (n < 16) printf "%.3f,", v + (n++ * 7 % 5) / 1000 }')]

TOML
}

start_house() {
    {
        house_pack garage 200 3.310
        house_pack shed 100 3.305
        printf '[bank.house]\npacks = ["garage", "shed"]\n'
    } >"$work_dir/cellkeeper.toml"
    printf '[can]\ninterface = "%s"\nprotocol = "pylontech"\n' "$work_dir/can0" >>"$work_dir/bridge.toml"
    start python3 "$source_dir/examples/simulated_inverter.py" "$work_dir/can0" \
        --pack "$work_dir/garage.current" 200 --pack "$work_dir/shed.current" 100 &>"$work_dir/inverter"
    start_daemon
    start_bridge
    echo "Waiting for the inverter to charge the bank."
    await "the inverter" grep -q '^inverter: +[1-9][0-9]' "$work_dir/inverter"
}
