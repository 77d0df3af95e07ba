// Any replies, behind each family's real driver and the controller.

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "chips/survey.hpp"
#include "control/controller.hpp"
#include "liars.hpp"
#include "sim/gauge/emulator.hpp"
#include "sim_pack/simulated_pack.hpp"
#include "target.hpp"

namespace cellkeeper::fuzz {
namespace {

constexpr unsigned polls = Script::polls;

/// The gauges are without a PEC, which would only turn each lie into a refusal.
constexpr std::array chains_and_gauges{
    "chip = 'bq79616'\ncells = 6",
    "chip = 'bq79616'\ncells = 13\nchips = 2\nprotection.cell_overvoltage = 3.7",
    "chip = 'bq76pl455a'\ncells = 6\ncircuit.bleed_resistance = 68",
    "chip = 'bq76pl455a'\ncells = 13\nchips = 2\ncircuit.bleed_resistance = 68",
    "chip = 'bq40z50'\ncells = 4\ncrc = false",
    "chip = 'bq4050'\ncells = 3\ncrc = false",
    "chip = 'bq28z610'\ncells = 2",
};

PackConfig pack_with(std::string_view keys) {
    const std::string file =
        fmt::format("[pack.p]\ndevice = 'sim'\nchemistry = 'lfp'\ncapacity = 5\n{}\n", keys);
    return pack_of(file + "policy = { max_cells = 1, settle_time = 0.5 }");
}

const std::vector<PackConfig>& packs_to_lie_to() {
    static const std::vector<PackConfig> packs = [] {
        std::vector<PackConfig> made;
        for (const auto* extra : {"", "crc = true", "protection.discharge_max_temperature = 55"}) {
            for (const std::string chip : {"bq76907", "bq76952", "bq76920"}) {
                const std::string file = replaced(minimal_file, "bq76907", chip) + extra;
                const std::string policy =
                    "\npolicy = { strategy = 'voltage', max_cells = 1, settle_time = 0.5 }";
                // Not every family has that limit.
                made.push_back(pack_of(problems_of(file).empty()
                                           ? file + policy
                                           : replaced(minimal_file, "bq76907", chip) +
                                                 "configure = false" + policy));
            }
        }
        std::ranges::transform(chains_and_gauges, std::back_inserter(made), pack_with);
        return made;
    }();
    return packs;
}

void require_fit_to_publish(const PackStatus& status, std::size_t cell_count, bool is_gauge) {
    const Sample& sample = status.sample;
    require(sample.cell_voltages_v.size() == (status.measured_at ? cell_count : 0),
            "S7: a reading per cell, from the first good sample on");
    std::vector readings{sample.pack_voltage_v, sample.current_a, sample.die_temperature_c};
    readings.insert(readings.end(), sample.cell_voltages_v.begin(), sample.cell_voltages_v.end());
    readings.insert(readings.end(), sample.temperatures_c.begin(), sample.temperatures_c.end());
    for (const double reading : readings) {
        require(!std::isinf(reading), "a reading is finite or unknown");
        require(status.state != PackState::offline || !is_known(reading),
                "S7: nothing is known while offline");
    }
    for (const double voltage_v : sample.cell_voltages_v) {
        require(!(voltage_v < 0.5) && !(voltage_v > 5), "no impossible cell voltage gets out");
    }
    for (const std::uint32_t number : sample.bleeding.numbers()) {
        require(number <= cell_count, "only real cells are said to bleed");
    }
    if (status.state == PackState::offline) {
        require_readable(status.problem);
    }
    require_possible(status.estimate, is_gauge);
}

void probe(ChipBus bus, Clock& clock, std::uint8_t address) {
    try {
        if (const auto sighting = recognise(bus, clock, address)) {
            const Inventory found = take_inventory(*sighting, bus, clock);
            require(found.part != nullptr && found.inputs.size() == found.cell_voltages_v.size(),
                    "a probe finds a part, and a voltage per input");
        }
    } catch (const DeviceError& error) {
        require_readable(error.what());
    }
}

/// The first byte chooses the pack, and with its top bit leaves the emulator out.
void fuzz_chip(std::string_view input) {
    if (input.size() < 2) {
        return;
    }
    const auto choice = static_cast<std::uint8_t>(input.front());
    const PackConfig& pack = packs_to_lie_to()[choice % packs_to_lie_to().size()];
    const Hardware& hardware = pack.hardware;
    ManualClock clock;
    SimulatedPack simulation(hardware, clock);
    // A gauge that is not sealed has more to say.
    auto* const gauge = dynamic_cast<sim::gauge::Gauge*>(simulation.chip.get());
    if (gauge != nullptr) {
        gauge->set_security(sim::gauge::Security::unsealed);
    }
    const bool on_i2c = simulation.bus.medium() == Medium::i2c;
    const bool emulated = choice < 0x80;
    Script script(input.substr(1));
    LyingBus i2c(emulated && on_i2c ? &simulation.bus.i2c() : nullptr, script);
    LyingPort port(emulated && !on_i2c ? &simulation.bus.uart() : nullptr, script);
    const ChipBus bus = on_i2c ? ChipBus(i2c) : ChipBus(port);
    const auto monitor = hardware.part->make_monitor(hardware.setup, bus, clock);
    Controller controller(hardware.model(), pack.policy, *monitor, clock);
    for (Instant due(1s); script.poll < polls; ++script.poll) {
        clock.sleep_for(std::max(due - clock.now(), Duration::zero()));
        const Instant began = clock.now();
        due = controller.step();
        require(clock.now() - began < 10s, "no reply holds a poll for the watchdog's time");
        require_fit_to_publish(controller.status(), hardware.setup.cell_count(), gauge != nullptr);
        require(gauge != nullptr || simulation.chip->bleeding().size() <= 1,
                "S3: no more cells bleed than may");
    }
    script.poll = polls - 1;
    probe(bus, clock, hardware.setup.address);
    require(gauge == nullptr ||
                (gauge->flash_writes() == 0 && gauge->security() == sim::gauge::Security::unsealed),
            "S6: no reply makes the host write to a gauge or seal it");
}

}  // namespace

Target chip_target() {
    std::vector<std::string> seeds{"\x80\xC0\x04\x52\x0D\x8E\x0D"};
    for (char pack = 0; pack < 9; ++pack) {
        seeds.push_back(pack + std::string("\x8A\x15\x0E\x0F\x41\x01").substr(0, pack < 3 ? 3 : 6));
    }
    // In polls 8 to 10, a cell reads high.
    seeds.insert(seeds.end(),
                 {"\x09\x8A\x86\x50", "\x0A\x8A\x86\x50", "\x0B\x8A\x02\xC0", "\x0C\x8A\x02\xC0",
                  "\x0D\x8A\x40\x0E", "\x0E\x8A\x40\x0E", "\x0F\x8A\x41\x0E"});
    return {"chip", fuzz_chip, seeds};
}

}  // namespace cellkeeper::fuzz
