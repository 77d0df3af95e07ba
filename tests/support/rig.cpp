#include "support/rig.hpp"

#include <algorithm>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "config/load.hpp"

namespace cellkeeper::test {

PackConfig pack_config(const std::string& chip, std::size_t cells, const std::string& extra) {
    const std::string text = fmt::format(R"([pack.test]
chip = "{}"
device = "sim"
cells = {}
chemistry = "lfp"
capacity = 100
shunt = "1 mOhm"
{}
)",
                                         chip, cells, extra);
    return parse_config(text, "test.toml").packs.front();
}

Rig::Rig(PackConfig pack_config, const SimulatedPack::MakeChip& make_chip)
    : config(std::move(pack_config)),
      simulation(config.hardware, clock, make_chip),
      bus(simulation.bus) {
    clock.sleep_for(1s);  // the chip was powered before the host
    restart();
}

Rig::~Rig() {
    const auto& violations = chip().violations();
    for (std::size_t index = excused_; index < violations.size(); ++index) {
        ADD_FAILURE() << "the emulator objects: " << violations[index];
    }
}

void Rig::restart() {
    const Hardware& hardware = config.hardware;
    controller.reset();
    monitor = hardware.part->make_monitor(hardware.setup, bus.bus(), clock);
    controller = std::make_unique<Controller>(hardware.model(), config.policy, *monitor, clock);
    next_poll_ = clock.now();
}

void Rig::poll() {
    for (Instant due = controller->next_reading_due(next_poll_); due < next_poll_;
         due = controller->next_reading_due(next_poll_)) {
        clock.sleep_for(due - clock.now());
        controller->read_current();
    }
    clock.sleep_for(std::max(next_poll_ - clock.now(), Duration::zero()));
    next_poll_ = controller->step();
}

void Rig::run_for(Duration duration, const std::function<void()>& after_each_poll) {
    for (const Instant end = clock.now() + duration; clock.now() < end;) {
        poll();
        if (after_each_poll) {
            after_each_poll();
        }
    }
}

bool Rig::run_until(const std::function<bool()>& done, Duration limit) {
    for (const Instant end = clock.now() + limit; !done(); poll()) {
        if (clock.now() >= end) {
            return false;
        }
    }
    return true;
}

bool Rig::run_until_bleeding(Duration limit) {
    return run_until([&] { return !bleeding().empty(); }, limit);
}

sim::Battery& Rig::battery() {
    chip().catch_up();
    return simulation.board.battery();
}

sim::BoardFaults& Rig::faults() {
    chip().catch_up();
    return simulation.board.faults();
}

void Rig::set_voltages(const std::vector<double>& rest_voltages_v) {
    for (std::size_t cell = 0; cell < battery().cell_count(); ++cell) {
        battery().set_rest_voltage(cell,
                                   rest_voltages_v[std::min(cell, rest_voltages_v.size() - 1)]);
    }
}

void Rig::request(const CellSet& cells, Duration duration) const {
    controller->set_request(ManualRequest{cells, clock.now() + duration});
}

std::vector<std::string> Rig::writes_to_bleed(const CellSet& cells) {
    monitor->start();
    for (Duration wait = monitor->warm_up(); wait > 0s; wait = monitor->warm_up()) {
        clock.sleep_for(wait);
    }
    monitor->measure();
    bus.log.clear();
    monitor->bleed(cells);
    clock.sleep_for(1100ms);
    EXPECT_EQ(bleeding(), cells);
    return bus.logged("W");
}

void Rig::write_as_stranger(const std::vector<std::string>& transfers) {
    for (const std::string& transfer : transfers) {
        if (simulation.bus.medium() == Medium::uart) {
            simulation.bus.uart().send(from_hex(transfer));
        } else {
            simulation.bus.i2c().write(config.hardware.setup.address, from_hex(transfer));
        }
        clock.sleep_for(20ms);
    }
    excuse_violations();
}

}  // namespace cellkeeper::test
