#include "faults/world.hpp"

#include <fmt/core.h>

#include "sim_pack/simulated_pack.hpp"

namespace cellkeeper::faults {
namespace {

sim::Board make_board(const Hardware& hardware) {
    const sim::Wiring wiring = make_wiring(hardware);
    const auto voltages_v = sim::unbalanced_voltages_v(hardware.chemistry, wiring.inputs.size());
    return {sim::Battery(hardware.chemistry, hardware.capacity_ah, voltages_v), wiring, {}};
}

}  // namespace

World::World(const Scenario& drawn, bool with_log)
    : scenario(drawn),
      logging(with_log),
      board(make_board(hardware())),
      chip(sim::make_emulator(hardware().part->traits().name, board, clock,
                              {.address = hardware().setup.address, .crc = scenario.chip_has_crc})),
      policy(scenario.pack.policy) {
    if (scenario.open) {
        gauge().set_security(sim::gauge::Security::full_access);
    }
    clock.sleep_for(1s);
}

sim::Board& World::change_board() {
    chip->catch_up();
    history.note(Event::board_changed);
    return board;
}

void World::reset_chip() {
    chip->reset();
    history.note(Event::chip_reset);
}

void World::commission(FetBlocks blocks) {
    ChipSetup setup = hardware().setup;
    setup.configure = true;
    clock.sleep_for(1s);
    const auto driver = hardware().part->make_monitor(setup, chip->bus(), clock);
    driver->block_fets(blocks);
    driver->start();
}

void World::log(std::string_view line) const {
    if (logging) {
        fmt::print("{:10.3f}  {}\n", to_seconds(now().time_since_epoch()), line);
    }
}

}  // namespace cellkeeper::faults
