#include <algorithm>
#include <bit>
#include <cstdlib>
#include <vector>

#include "chips/bq769x0/conversions.hpp"
#include "chips/bq769x0/family.hpp"
#include "chips/bq769x0/protection.hpp"
#include "chips/bq769x0/register_write.hpp"
#include "chips/common/reports.hpp"

namespace cellkeeper::bq769x0 {
namespace {

constexpr unsigned least_cell_count = 0x0518;  // 0.5 V
constexpr Duration first_conversion_time = 900ms;
/// BAT drops two bits of the sum, and the cells may be converted anew between two reads.
constexpr std::int64_t max_rounding_counts = 64;

struct Inputs {
    std::vector<unsigned> counts;
    std::int64_t unexplained_counts = 0;  ///< of the stack's
};

/// BAT sums the groups that exist, so the registers of absent ones need never be read.
Inputs read_inputs(RegisterLink& link, std::uint16_t stack_count) {
    Inputs inputs{.unexplained_counts = std::int64_t{4} * stack_count};
    for (std::size_t group = 0; group < family().parts.size(); ++group) {
        const auto cells = link.read<2 * inputs_per_group>(
            static_cast<std::uint8_t>(reg::vc1 + 2 * inputs.counts.size()));
        for (std::size_t word = 0; word < inputs_per_group; ++word) {
            inputs.counts.push_back(adc_count(cells, word));
            inputs.unexplained_counts -= inputs.counts.back();
        }
        if (inputs.unexplained_counts < std::int64_t{2} * least_cell_count) {
            break;
        }
    }
    return inputs;
}

/// A write whose address is spoilt on its way can leave anything in the trips and CC_CFG.
enum class Likeness { none, but_for_settings, whole };

/// There is no identity register. This goes by the trips, CC_CFG and the first group's cells, which
/// every part has; a BQ769x2 has zeros there, but for its status and its first cell.
Likeness likeness_of(RegisterLink& link) {
    link.detect_crc(reg::ov_trip);
    const std::uint16_t trips = link.read_confirmed_u16(reg::ov_trip);
    const unsigned cc_cfg = link.read_confirmed_u8(reg::cc_cfg);
    const auto cells = link.read<2 * inputs_per_group>(reg::vc1);
    const bool has_cells = std::max(adc_count(cells, 0), adc_count(cells, 1)) >= least_cell_count;
    const bool is_wiped = trips == 0 && cc_cfg == 0;
    if ((is_wiped && !has_cells) || (trips == 0xFFFF && cc_cfg == 0xFF)) {
        throw not_ready();
    }
    // A BQ769x2 that is starting has no cells either, but a zero where the undervoltage trip is.
    const bool never_converted = cells == decltype(cells){};
    const bool has_undervoltage_trip = trips > 0xFF;
    if (!has_cells && !(never_converted && has_undervoltage_trip)) {
        return Likeness::none;
    }
    const bool is_familiar = cc_cfg == 0 || std::popcount(cc_cfg ^ cc_cfg_value) <= 1;
    return is_familiar && !is_wiped ? Likeness::whole : Likeness::but_for_settings;
}

bool cells_add_up(RegisterLink& link) {
    const std::uint16_t stack_count = be_u16(link.read<2>(reg::bat));
    return stack_count != 0 &&
           std::abs(read_inputs(link, stack_count).unexplained_counts) <= max_rounding_counts;
}

}  // namespace

bool recognise(RegisterLink& link) {
    const Likeness likeness = likeness_of(link);
    return likeness == Likeness::whole ||
           (likeness == Likeness::but_for_settings && cells_add_up(link));
}

bool recognise_again(RegisterLink& link) {
    return likeness_of(link) != Likeness::none;
}

Inventory take_inventory(RegisterLink& link, Clock& clock) {
    const std::uint8_t control = link.read_confirmed_u8(reg::sys_ctrl1);
    if (!has_any(control, ctrl1_adc_en)) {
        write_verified(link, {"SYS_CTRL1", reg::sys_ctrl1},
                       (control & ctrl1_thermistors) | ctrl1_adc_en, ctrl1_load_present);
    }
    if (!has_any(control, ctrl1_adc_en) || be_u16(link.read<2>(reg::bat)) == 0) {
        clock.sleep_for(first_conversion_time);
    }

    const std::uint16_t stack_count = be_u16(link.read<2>(reg::bat));
    require_not_blank(stack_count);  // before the first conversion, every part looks the smallest

    const Calibration calibration = Calibration::read_from(link);
    const Inputs inputs = read_inputs(link, stack_count);
    Inventory inventory;
    inventory.part = family().parts.at(inputs.counts.size() / inputs_per_group - 1);
    for (unsigned input = 1; input <= inputs.counts.size(); ++input) {
        note_input(inventory, input, calibration.cell_v(inputs.counts[input - 1]));
    }
    inventory.part_is_certain =
        !inventory.inputs.empty() && std::abs(inputs.unexplained_counts) < least_cell_count;
    inventory.trips = read_trips(reader_of(link), {.shunt_ohm = 1}, calibration);
    return inventory;
}

}  // namespace cellkeeper::bq769x0
