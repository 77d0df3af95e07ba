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

/// A file that leaves the FETs alone describes a monitor beside the pack's cables.
std::optional<sim::PowerPath> power_path_of(const Hardware& hardware) {
    constexpr double predischarge_ohm = 40;
    if (!hardware.setup.enables_fets()) {
        return std::nullopt;
    }
    const Protection protection = hardware.setup.protection.value_or(Protection{});
    return sim::PowerPath{.low_side_drivers = protection.fet_side == FetSide::low,
                          .series = protection.fet_layout != FetLayout::parallel,
                          .predischarge_ohm = predischarge_ohm,
                          .load_capacitance_f = hardware.sim.load_capacitance_f};
}

}  // namespace

sim::Wiring make_wiring(const Hardware& hardware) {
    sim::Wiring wiring{.inputs = hardware.setup.inputs,
                       .shunt_ohm = hardware.setup.shunt_ohm,
                       .input_resistance_ohm = hardware.circuit.input_resistance_ohm,
                       .power_path = power_path_of(hardware)};
    for (const Thermistor& ntc : hardware.setup.thermistors) {
        wiring.thermistors[sim::pin_on(ntc.chip, ntc.pin)] = {ntc.resistance_ohm, ntc.beta_k,
                                                              ntc.pull_up_ohm, ntc.supply_v};
    }
    for (const Thermistor& ntc : hardware.setup.board_thermistors) {
        wiring.thermistors[ntc.pin] = {.resistance_ohm = ntc.resistance_ohm,
                                       .beta_k = ntc.beta_k,
                                       .place = ntc.place == ThermistorPlace::fets
                                                    ? sim::NtcPlace::fets
                                                    : sim::NtcPlace::shunt};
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
      bus(chip->bus()) {
    constexpr double cell_resistance_ohm_ah = 0.03;  // at 100 Hz
    board.ripple().current_a = hardware.sim.ripple_a;
    board.ripple().cell_v = hardware.sim.ripple_a * cell_resistance_ohm_ah / hardware.capacity_ah;
}

}  // namespace cellkeeper
