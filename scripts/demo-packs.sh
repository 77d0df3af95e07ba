# For scripts/demo: the simulated packs, and the simulated inverter on a stand-in for CAN.
# shellcheck shell=bash disable=SC2154 # services.sh sets work_dir and source_dir

inverter_packs=()

# pack_table NAME PART CELLS CHEMISTRY CAPACITY_AH
pack_table() {
    printf '[pack.%s]\nchip = "%s"\ndevice = "sim"\ncells = %s\nchemistry = "%s"\ncapacity = %s\n' "$@"
}

# house_pack NAME PART CELLS CAPACITY_AH: an LFP pack with FETs and limits, on the inverter.
house_pack() {
    pack_table "$1" "$2" "$3" lfp "$4"
    cat <<TOML
shunt = "0.25 mOhm"
protection = { derive = true, enable_fets = true }
limits = { charge_current = $(($4 * 2 / 5)), discharge_current = $(($4 / 2)) }
TOML
    inverter_packs+=(--pack "$work_dir/$1.current" "$4")
}

# gauge_pack PART CELLS: a gauge balances only under charge, and a BQ4050 only above 3.9 V.
gauge_pack() {
    pack_table demo "$1" "$2" nmc 5
    echo "sim = { current = 0.1, cell_voltages = [$(cut -d, -f"1-$2" <<<3.95,4.02,3.95,3.95)] }"
}

add_past() {
    local tables
    tables=$("$build_dir/demo/demo-past" "$work_dir")
    echo "$tables" >>"$work_dir/cellkeeper.toml"
}

start_inverter() {
    printf '[can]\ninterface = "%s"\nprotocol = "pylontech"\n' "$work_dir/can0" >>"$work_dir/bridge.toml"
    start python3 "$source_dir/examples/simulated_inverter.py" "$work_dir/can0" \
        "${inverter_packs[@]}" &>"$work_dir/inverter"
}
