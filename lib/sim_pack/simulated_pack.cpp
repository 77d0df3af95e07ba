#include "sim_pack/simulated_pack.hpp"

namespace cellkeeper {
namespace {

sim::Battery make_battery(const Hardware& hardware) {
    const SimSettings& start = hardware.sim;
    sim::Battery battery(
        hardware.chemistry, hardware.capacity_ah,
        start.cell_voltages_v.empty()
            ? sim::unbalanced_voltages_v(hardware.chemistry, hardware.setup.cell_count())
            : start.cell_voltages_v);
    battery.set_current(start.current_a);
    battery.set_temperature(start.temperature_c);
    return battery;
}

sim::BusOptions bus_options_of(const ChipSetup& setup) {
    return {.address = setup.address, .crc = setup.crc.value_or(false)};
}

}  // namespace

sim::Wiring make_wiring(const Hardware& hardware) {
    sim::Wiring wiring{.inputs = hardware.setup.inputs,
                       .shunt_ohm = hardware.setup.shunt_ohm,
                       .input_resistance_ohm = hardware.circuit.input_resistance_ohm};
    for (const Thermistor& ntc : hardware.setup.thermistors) {
        wiring.thermistors[sim::pin_on(ntc.chip, ntc.pin)] = {ntc.resistance_ohm, ntc.beta_k,
                                                              ntc.pull_up_ohm, ntc.supply_v};
    }
    if (hardware.circuit.kind != CircuitKind::internal) {
        wiring.bleed_resistance_ohm = hardware.circuit.bleed_resistance_ohm;
    }
    return wiring;
}

SimulatedPack::SimulatedPack(const Hardware& hardware, Clock& clock, const MakeChip& make_chip)
    : board(make_battery(hardware), make_wiring(hardware), clock.now()),
      chip(make_chip ? make_chip(board, clock, bus_options_of(hardware.setup))
                     : sim::make_emulator(hardware.part->traits().name, board, clock,
                                          bus_options_of(hardware.setup))),
      bus(chip->bus()) {}

}  // namespace cellkeeper
