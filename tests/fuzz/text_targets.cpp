// Quantities, the configuration file and bus traces.

#include <cmath>

#include "config/policy_schema.hpp"
#include "control/controller.hpp"
#include "sim_pack/simulated_pack.hpp"
#include "support/trace_replay.hpp"
#include "target.hpp"
#include "text/quantity.hpp"
#include "text/text.hpp"

namespace cellkeeper::fuzz {
namespace {

void fuzz_quantity(std::string_view input) {
    for (const Unit unit : {Unit::none, Unit::volt, Unit::ampere, Unit::ohm, Unit::second,
                            Unit::ampere_hour, Unit::celsius, Unit::kelvin, Unit::percent}) {
        const auto value = parse_quantity(input, unit);
        if (!value) {
            require_readable(value.error());
            continue;
        }
        require(std::isfinite(*value), "a quantity is finite");
        if (std::isnormal(*value)) {
            const auto again = parse_quantity(format_quantity(*value, unit), unit);
            require(again && std::abs(*again / *value - 1) < 1e-11, "a quantity reads back");
        }
    }
}

void require_allowed_policy(const PackConfig& pack) {
    for (const PolicySetting& setting : policy_settings()) {
        require(
            setting.accept(setting.get(pack.policy), setting.file_range(pack.hardware)).has_value(),
            setting.key);
    }
    require(!find_conflict(pack.policy, pack.hardware), "the settings agree");
}

/// What the loader lets through must not surprise the driver or the controller.
void start_on_an_emulator(const PackConfig& pack) {
    const Hardware& hardware = pack.hardware;
    ManualClock clock;
    SimulatedPack simulation(hardware, clock);
    const auto monitor = hardware.part->make_monitor(hardware.setup, simulation.bus, clock);
    Controller controller(hardware.model(), pack.policy, *monitor, clock);
    for (int poll = 0; poll < 3; ++poll) {
        clock.sleep_for(500ms);
        controller.step();
    }
    require_possible(controller.status().estimate);
}

void fuzz_config(std::string_view input) {
    try {
        // A curve's name could lead anywhere on this machine.
        const Config config = parse_config(input, "f", Curves::ignore);
        require(!config.packs.empty(), "a configuration has a pack");
        for (const PackConfig& pack : config.packs) {
            require_allowed_policy(pack);
        }
        start_on_an_emulator(config.packs.front());
    } catch (const ConfigError& error) {
        require(std::string_view(error.what()).starts_with("f:"), "a refusal names the file");
        require_readable(error.what());
    }
}

void fuzz_trace(std::string_view input) {
    if (const auto entry = parse_trace_line(input.substr(input.rfind('\n') + 1))) {
        const std::string line = trace_line(*entry);
        const auto again = parse_trace_line(line);
        require(again && trace_line(*again) == line && again->reply == entry->reply,
                "a trace's line reads back");
    }
    static const PackConfig pack = pack_of(minimal_file);
    try {
        ManualClock clock;
        TraceReplay replay(decode_text(input).value_or(""), clock);
        pack.hardware.part
            ->make_monitor(pack.hardware.setup, replay.as(pack.hardware.medium()), clock)
            ->start();
    } catch (const TraceError& error) {
        require(std::string_view(error.what()).starts_with("line "), "a refusal names the line");
    } catch (const DeviceError& error) {
        require_readable(error.what());
    }
}

constexpr auto config_with_every_table = R"([pack.b]
chip = "BQ76952"
device = "sim"
cells = 5
inputs = [1, 2, 8, 9, 16]
chemistry = "nmc"
capacity = "2500 mAh"
shunt = 0.001
address = 0x08
crc = true
poll_interval = "500 ms"
loop_slow = 1
thermistors = [{ pin = "ts1", resistance = "10 kOhm", beta = 3435 }]
[pack.b.circuit]
kind = "nmos"
input_resistance = 100
bleed_resistance = 30
[pack.b.policy]
strategy = "chip"
start_delta = "20 mV"
max_temperature = "40 °C"
when_resting = false
[pack.b.protection]
discharge_max_temperature = 55
[pack.b.sim]
current = -1.5
)";

}  // namespace

std::vector<Target> text_targets() {
    const std::string trace = source_file("tests/transport/samples/version1.trace");
    return {{"quantity", fuzz_quantity, {"20 mV", "1.5e3 kOhm", "\u221210 °C", "30 min", "80%"}},
            {"config",
             fuzz_config,
             {minimal_file, replaced(minimal_file, "bq76907", "bq76920"), config_with_every_table}},
            {"trace",
             fuzz_trace,
             {trace, source_file("tests/transport/samples/version2.trace") + "1 0.1 G 4 = 00",
              trace + "3.1 0.000120 R 08 12 2 ! no-answer"}}};
}

}  // namespace cellkeeper::fuzz
