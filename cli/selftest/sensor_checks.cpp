#include "cli/selftest/sensor_checks.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include <fmt/format.h>

#include "cli/common/style.hpp"
#include "cli/selftest/statistics.hpp"

namespace cellkeeper::cli::selftest {
namespace {

constexpr double coldest_possible_c = -45;
constexpr double hottest_possible_c = 125;
/// With nothing bleeding, a board is seldom further than this from its cells.
constexpr double likely_gap_k = 20;

/// One reading that is off is a matter for the checks of the bus and of the noise.
bool is_frequent(std::ptrdiff_t count, const Samples& samples) {
    return count > std::ssize(samples) / 10;
}

struct Thermometer {
    std::string name;
    bool on_cells = true;
    Series readings_c;
};

std::vector<Thermometer> thermometers_of(const ChipSetup& setup, const Samples& samples) {
    std::vector<Thermometer> all;
    const auto add = [&](const std::string& name, bool on_cells, const auto& reading_c) {
        all.push_back({name, on_cells, Series(samples.size())});
        std::ranges::transform(samples, all.back().readings_c.begin(), reading_c);
    };
    const bool is_chain = setup.chips().size() > 1;
    for (std::size_t index = 0; index < setup.thermistors.size(); ++index) {
        const Thermistor& ntc = setup.thermistors[index];
        add(is_chain ? fmt::format("{} of chip {}", ntc.pin, ntc.chip + 1) : ntc.pin, true,
            [&](const Sample& sample) { return sample.temperatures_c.at(index); });
    }
    for (const auto place : {ThermistorPlace::fets, ThermistorPlace::shunt}) {
        std::vector<std::string> pins;
        for (const Thermistor& ntc : setup.board_thermistors) {
            if (ntc.place == place) {
                pins.push_back(ntc.pin);
            }
        }
        const bool on_fets = place == ThermistorPlace::fets;
        if (!pins.empty()) {
            add(fmt::format("{} ({})", fmt::join(pins, " or "), on_fets ? "FETs" : "shunt"), false,
                on_fets ? &Sample::fet_temperature_c : &Sample::shunt_temperature_c);
        }
    }
    return all;
}

bool is_impossible_c(double value_c) {
    return !is_known(value_c) || value_c < coldest_possible_c || value_c > hottest_possible_c;
}

}  // namespace

Verdict judge_cells(const Hardware& hardware, const Contact& contact, const QuietRun& run,
                    const std::string& problem) {
    if (run.samples.empty()) {
        return inconclusive("The chip gave no readings.");
    }
    const auto often = [&](Alarms alarms) {
        return is_frequent(
            std::ranges::count_if(run.samples,
                                  [&](const Sample& each) { return each.alarms.overlaps(alarms); }),
            run.samples);
    };
    const Alarms untrue{Alarm::wiring, Alarm::implausible_reading};
    if (often(untrue)) {
        std::string detail =
            fmt::format("The readings cannot be true: {}.",
                        run.samples.back().alarms.overlaps(untrue) && !problem.empty()
                            ? problem
                            : "they come and go, so check the taps for a loose contact");
        if (contact.inventory && contact.inventory->inputs != hardware.setup.inputs) {
            detail += fmt::format(" The chip has cells on inputs [{}], and the file on [{}].",
                                  fmt::join(contact.inventory->inputs, ", "),
                                  fmt::join(hardware.setup.inputs, ", "));
        }
        return failed(detail);
    }
    Series voltages_v = run.samples.back().cell_voltages_v;
    std::erase_if(voltages_v, [](double cell_v) { return !is_known(cell_v); });
    if (voltages_v.empty() || often({Alarm::chip_fault, Alarm::permanent_failure})) {
        return inconclusive(
            "The chip reports a fault, so its readings may be wrong. Start the service, and see "
            "cellctl status.");
    }
    const auto [lowest_v, highest_v] = std::ranges::minmax(voltages_v);
    return passed(
        fmt::format("The cells read {:.3f} to {:.3f} V, and no tap looks loose. Only a meter can "
                    "show how exact that is.",
                    lowest_v, highest_v));
}

Verdict judge_thermistors(const Hardware& hardware, const Samples& samples) {
    if (samples.empty()) {
        return inconclusive("The chip gave no readings.");
    }
    const double die_c = samples.back().die_temperature_c;
    std::vector<std::string> broken;
    std::vector<std::string> unlikely;
    std::vector<std::string> all;
    for (Thermometer& each : thermometers_of(hardware.setup, samples)) {
        const auto impossible = std::erase_if(each.readings_c, is_impossible_c);
        if (is_frequent(static_cast<std::ptrdiff_t>(impossible), samples)) {
            broken.push_back(each.name);
            continue;
        }
        const double value_c = median_of(each.readings_c);
        all.push_back(fmt::format("{} {:.1f} °C", each.name, value_c));
        // FETs and a shunt may well be hot.
        if ((each.on_cells ? std::abs(die_c - value_c) : die_c - value_c) > likely_gap_k) {
            unlikely.push_back(all.back());
        }
    }
    if (!broken.empty()) {
        return failed(fmt::format(
            "Open or shorted: {}. Check the plug and the wires, and the pin that the file names.",
            list_or_none(broken)));
    }
    if (!unlikely.empty()) {
        return inconclusive(
            fmt::format("Far from the chip's own {:.1f} °C: {}. Compare with a thermometer, and "
                        "check the thermistor's resistance and beta in the file.",
                        die_c, list_or_none(unlikely)));
    }
    if (all.empty()) {
        return inconclusive(
            "The file names no thermistor, so the chip's own temperature stands in for the cells'. "
            "If the board has any, list them in `thermistors`.");
    }
    return passed(fmt::format("All read plausibly: {}.", list_or_none(all)));
}

}  // namespace cellkeeper::cli::selftest
