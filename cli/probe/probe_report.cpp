#include "cli/probe/probe_report.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "chips/chain/layout.hpp"
#include "cli/common/trip_report.hpp"
#include "config/link_keys.hpp"
#include "protection/review.hpp"

namespace cellkeeper::cli {
namespace {

/// The chemistries' voltages overlap, so this is the commonest one that the middle cell fits.
const ChemistryTraits& guess_chemistry(std::vector<double> voltages_v) {
    const ChemistryTraits& lfp = traits_of(Chemistry::lfp);
    if (voltages_v.empty()) {
        return lfp;
    }
    std::ranges::sort(voltages_v);
    const double median_v = voltages_v[voltages_v.size() / 2];
    if (median_v > lfp.full_v) {
        return traits_of(Chemistry::nmc);
    }
    const ChemistryTraits& lto = traits_of(Chemistry::lto);
    return median_v < lto.full_v ? lto : lfp;
}

std::string toml_string(std::string_view text) {
    std::string quoted = "\"";
    for (const char each : text) {
        const auto code = static_cast<unsigned char>(each);
        const bool special = code < ' ' || code == 0x7F || each == '"' || each == '\\';
        quoted += special ? fmt::format("\\u{:04X}", code) : std::string(1, each);
    }
    return quoted + '"';
}

std::string key_line(std::string_view key, const auto& value, std::string_view remark = {}) {
    const std::string line = fmt::format("{} = {}", key, value);
    return remark.empty() ? line + '\n' : fmt::format("{:<20} # {}\n", line, remark);
}

std::string link_keys(const FoundMonitor& found) {
    if (!found.is_chain()) {
        return key_line("address", fmt::format("{:#04x}", found.sighting.address)) +
               key_line("crc", found.sighting.crc);
    }
    if (!found.inventory.part->traits().has_wake_pin) {
        return {};
    }
    if (!found.wake) {
        return key_line("#wake", toml_string("gpiochip0:17"),
                        "the line to WAKEUP, if there is one");
    }
    return key_line("wake", toml_string(wake_line_name(*found.wake))) +
           (found.wake->inverted ? key_line("wake_inverted", true) : "");
}

/// The shortest way to say where the cells are.
std::string layout_keys(const FoundMonitor& found) {
    const std::vector<unsigned>& inputs = found.inventory.inputs;
    if (inputs == found.inventory.part->default_inputs(inputs.size())) {
        return {};
    }
    return found.is_chain() && inputs == spread_inputs(inputs.size(), found.chip_count())
               ? key_line("chips", found.chip_count())
               : key_line("inputs", input_list(inputs));
}

std::string pack_tables(const FoundMonitor& found, const std::string& name) {
    const Inventory& inventory = found.inventory;
    const PartTraits& traits = inventory.part->traits();
    const bool legal = !layout_problem(inventory);
    const std::size_t cells =
        std::clamp(inventory.inputs.size(), traits.min_cells, traits.max_cells);

    std::string text = fmt::format("[pack.{}]\n", name);
    const auto add = [&](std::string_view key, const auto& value, std::string_view remark = {}) {
        text += key_line(key, value, remark);
    };
    add("chip", toml_string(traits.name),
        inventory.part_is_certain ? "" : "the likeliest part: check its marking");
    add("device", toml_string(found.device));
    text += link_keys(found);
    add("cells", cells, legal ? "" : "a placeholder: the cells found are no legal layout");
    text += legal ? layout_keys(found) : "";
    add("chemistry", toml_string(guess_chemistry(inventory.cell_voltages_v).name),
        "a guess from the voltages: check it (lfp, nmc, nca, lto)");
    add("capacity", toml_string("100 Ah"), "a placeholder: give your cells' capacity");
    if (traits.current_sense == CurrentSense::shunt) {
        add("shunt", toml_string("1 mOhm"), "a placeholder: give your board's shunt");
    }
    if (traits.has_fet_trips) {
        text += fmt::format("\n[pack.{}.protection]\n", name);
        add("derive", true, "sets the chip's trips from the keys above: check those first");
        add("#enable_fets", true, "lets the chip close the FETs, if the board has any");
    }
    if (!legal && !traits.is_gauge()) {
        text += fmt::format("\n[pack.{}.policy]\n", name);
        add("mode", toml_string("off"), "until the taps are right");
    }
    return text;
}

/// Without a configuration, this goes by the same guesses as the starter configuration.
TripReport found_trips(const FoundMonitor& found) {
    if (!found.inventory.trips) {
        return {};
    }
    PackConfig guess;
    guess.hardware.chemistry = guess_chemistry(found.inventory.cell_voltages_v).chemistry;
    guess.hardware.capacity_ah = 100;
    PackConfig pack = found.config.value_or(guess);

    Trips trips = *found.inventory.trips;
    for (const TripName& name : trip_names) {
        if (std::optional<double>& level = trips.*name.level; level && name.unit == "A") {
            *level /= pack.hardware.setup.shunt_ohm;
        }
    }
    // The chip may not have been given the file's trips yet.
    pack.hardware.setup.derived.reset();
    return {trips, review_trips(trips, pack.rating())};
}

std::string monitor_heading(const FoundMonitor& found) {
    if (found.is_chain()) {
        return fmt::format("{}: a chain of {} {}, which the probe has woken and reset",
                           found.device, found.chip_count(), found.sighting.family);
    }
    return fmt::format("{}: a {} at {:#04x}, CRC {}", found.device, found.sighting.family,
                       found.sighting.address, found.sighting.crc ? "on" : "off");
}

Lines monitor_lines(const FoundMonitor& found) {
    const Inventory& inventory = found.inventory;
    const std::string number =
        inventory.device_number ? fmt::format(" (device number {:#06x})", *inventory.device_number)
                                : "";
    const auto chip_column = [&](const auto& value) {
        return found.is_chain() ? fmt::format("  {:>4}", value) : "";
    };
    Lines lines{{monitor_heading(found), Tone::heading},
                {fmt::format("  {}{}{}, {} cells", inventory.part_is_certain ? "" : "probably a ",
                             inventory.part->traits().name, number, inventory.inputs.size())},
                {fmt::format("  cell{}  input  voltage", chip_column("chip"))}};
    for (std::size_t cell = 0; cell < inventory.inputs.size(); ++cell) {
        const unsigned input = inventory.inputs[cell];
        lines.push_back({fmt::format("  {:>4}{}  {:>5}  {:.3f} V", cell + 1,
                                     chip_column((input - 1) / inputs_per_chip + 1), input,
                                     inventory.cell_voltages_v[cell])});
    }
    append(lines, found_trips(found).lines(found.config ? "trips now"
                                                        : "trips now, if the shunt is 1 mOhm"));
    for (const std::string& warning : found.warnings) {
        lines.push_back({"  warning: " + warning, Tone::trouble});
    }
    return lines;
}

Record monitor_record(const FoundMonitor& found) {
    const Inventory& inventory = found.inventory;
    List cells;
    for (std::size_t cell = 0; cell < inventory.inputs.size(); ++cell) {
        cells.emplace_back(Record{{"input", std::uint64_t{inventory.inputs[cell]}},
                                  {"voltage", inventory.cell_voltages_v[cell]}});
    }
    Record record{
        {"device", found.device},
        {"address", found.is_chain() ? Value() : Value(std::uint64_t{found.sighting.address})},
        {"family", std::string(found.sighting.family)},
        {"crc", found.sighting.crc},
        {"part", std::string(inventory.part->traits().name)},
        {"part_is_certain", inventory.part_is_certain},
        {"device_number",
         inventory.device_number ? Value(std::uint64_t{*inventory.device_number}) : Value()},
        {"chips", std::uint64_t{found.chip_count()}},
        {"was_reset", found.is_chain()},
        {"cells", cells},
        {"warnings", List(found.warnings.begin(), found.warnings.end())}};
    found_trips(found).add_to(record);
    return record;
}

}  // namespace

std::string starter_config(const Findings& findings) {
    std::string text;
    std::size_t number = 0;
    for (const FoundMonitor& found : findings.monitors) {
        const std::string unnamed =
            findings.monitors.size() > 1 ? fmt::format("battery{}", ++number) : "battery";
        text += text.empty() ? "" : "\n";
        text += pack_tables(found, found.pack.empty() ? unnamed : found.pack);
    }
    return text;
}

Lines probe_lines(const Findings& findings) {
    Lines lines;
    for (const FoundMonitor& found : findings.monitors) {
        append(lines, monitor_lines(found));
    }
    for (const std::string& problem : findings.problems) {
        lines.push_back({problem, Tone::trouble});
    }
    return lines;
}

Record to_record(const Findings& findings) {
    List monitors;
    for (const FoundMonitor& found : findings.monitors) {
        monitors.emplace_back(monitor_record(found));
    }
    return {{"monitors", monitors},
            {"problems", List(findings.problems.begin(), findings.problems.end())},
            {"config", starter_config(findings)}};
}

}  // namespace cellkeeper::cli
