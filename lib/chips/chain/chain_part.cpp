#include "chips/chain/chain_part.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "chips/chain/chain_driver.hpp"
#include "chips/chain/layout.hpp"
#include "chips/common/unused_keys.hpp"

namespace cellkeeper {
namespace {

constexpr std::size_t min_cells_per_chip = 6;
constexpr double least_duty = 0.1;
/// Of a chain whose polls follow each other without a gap.
constexpr double token_duty = 0.01;

PartTraits as_chain(PartTraits traits) {
    traits.medium = Medium::uart;
    traits.min_cells = min_cells_per_chip;
    traits.max_cells = max_chips_in_chain * inputs_per_chip;
    traits.max_chips = max_chips_in_chain;
    traits.current_sense = CurrentSense::none;
    return traits;
}

void check_layout(const ChipSetup& setup) {
    const std::vector<CellRange> chips = setup.chips();
    for (std::size_t chip = 0; chip < chips.size(); ++chip) {
        const auto [first, count] = chips[chip];
        if (chip >= max_chips_in_chain || count < min_cells_per_chip ||
            setup.inputs[first + count - 1] != chip * inputs_per_chip + count) {
            throw SetupError("inputs",
                             fmt::format("each chip takes {} to {} cells on its lowest inputs, and "
                                         "chip {}, whose inputs begin at {}, does not have that",
                                         min_cells_per_chip, inputs_per_chip, chip + 1,
                                         chip * inputs_per_chip + 1));
        }
    }
    for (const Thermistor& ntc : setup.thermistors) {
        if (ntc.chip >= chips.size()) {
            throw SetupError("thermistors", fmt::format("there is no chip {}", ntc.chip + 1));
        }
    }
}

void check_protection(const Protection& protection) {
    if (protection != Protection{.cell_overvoltage_v = protection.cell_overvoltage_v,
                                 .cell_undervoltage_v = protection.cell_undervoltage_v}) {
        throw SetupError("protection",
                         "this chip has no FETs, and only cell_overvoltage and cell_undervoltage "
                         "can raise its fault pin; remove the other keys");
    }
}

/// Polls come at least this often while a cell bleeds.
Duration bleeding_poll_interval(const ChipSetup& setup) {
    return std::min(setup.poll_interval, Monitor::max_bleeding_interval);
}

double duty_with(Duration pause, const ChipSetup& setup) {
    return 1 - to_seconds(pause) / to_seconds(bleeding_poll_interval(setup));
}

}  // namespace

ChainPart::ChainPart(PartTraits traits, PollCost cost) : Part(as_chain(traits)), cost_(cost) {}

std::vector<unsigned> ChainPart::default_inputs(std::size_t cell_count) const {
    return spread_inputs(cell_count, fewest_chips(cell_count));
}

void ChainPart::check(const ChipSetup& setup) const {
    check_layout(setup);
    refuse_keys(setup, {"loop_slow", "idle_loop_slow", "adc_speed", "current_unit", "device_number",
                        "configure"});
    if (setup.crc == false) {
        throw SetupError("crc", "this chip's frames always have a CRC; remove this");
    }
    check_protection(setup.protection.value_or(Protection{}));
    // The time spent filtering ripple is left out, since it shrinks with the poll interval.
    if (duty_with(settling_time(setup) + talk_time(setup), setup) < least_duty) {
        throw SetupError(
            "poll_interval",
            fmt::format("each poll pauses the bleeders for {:.0f} ms, which leaves them "
                        "no time; poll less often, or shorten balance_delay",
                        1000 * to_seconds(pause_length(setup))));
    }
    check_settings(setup);
}

LoopTiming ChainPart::timing(const ChipSetup& setup) const {
    const double duty = std::max(duty_with(pause_length(setup), setup), token_duty);
    return {.duties = std::vector(setup.cell_count(), duty),
            .idle_scan = setup.poll_interval,
            .bleeding_scan = bleeding_poll_interval(setup),
            .settle = settling_time(setup),
            .host_pauses = true};
}

Inventory ChainPart::take_inventory(std::size_t chip_count, ChipBus bus, Clock& clock) const {
    if (chip_count == 0) {
        throw DeviceError(DeviceFault::no_answer, "the chain has stopped answering");
    }
    const ChipSetup setup{.inputs = spread_inputs(chip_count * inputs_per_chip, chip_count)};
    const auto monitor = make_monitor(setup, bus, clock);
    monitor->start();
    const Sample sample = monitor->measure();

    Inventory inventory{.part = this, .part_is_certain = true};
    for (std::size_t cell = 0; cell < setup.cell_count(); ++cell) {
        note_input(inventory, setup.inputs[cell], sample.cell_voltages_v[cell]);
    }
    return inventory;
}

Duration ChainPart::talk_time(const ChipSetup& setup) const {
    return cost_.fixed + cost_.per_chip * std::ssize(setup.chips());
}

Duration ChainPart::pause_length(const ChipSetup& setup) const {
    return reading_time(setup) + talk_time(setup);
}

}  // namespace cellkeeper
