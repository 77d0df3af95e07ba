#include <algorithm>
#include <bit>
#include <cstdlib>

#include "chips/bq769x0/conversions.hpp"
#include "chips/bq769x0/family.hpp"
#include "chips/bq769x0/register_write.hpp"
#include "chips/common/reports.hpp"

namespace cellkeeper::bq769x0 {
namespace {

constexpr unsigned least_cell_count = 0x0518;  // 0.5 V
constexpr Duration first_conversion_time = 900ms;

}  // namespace

/// There is no identity register. This goes by the trips, CC_CFG and the first group's cells, which
/// every part has; a BQ769x2 has zeros there, but for its status and its first cell.
bool recognise(RegisterLink& link) {
    link.detect_crc(reg::ov_trip);
    const std::uint16_t trips = link.read_confirmed_u16(reg::ov_trip);
    const unsigned cc_cfg = link.read_confirmed_u8(reg::cc_cfg);
    if ((trips == 0 && cc_cfg == 0) || (trips == 0xFFFF && cc_cfg == 0xFF)) {
        throw not_ready();
    }
    // A bit may have flipped on its way into CC_CFG, and another have sent a stop's zeros to the
    // trips; that must not lock us out.
    const bool is_familiar = cc_cfg == 0 || std::popcount(cc_cfg ^ cc_cfg_value) <= 1;
    if (!is_familiar) {
        return false;
    }
    const auto cells = link.read<2 * inputs_per_group>(reg::vc1);
    // A BQ769x2 that is starting has no cells either, but a zero where the undervoltage trip is.
    const bool never_converted = cells == decltype(cells){};
    const bool has_undervoltage_trip = trips > 0xFF;
    return (never_converted && has_undervoltage_trip) ||
           std::max(adc_count(cells, 0), adc_count(cells, 1)) >= least_cell_count;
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

    // BAT sums the groups that exist, so the registers of absent ones need never be read.
    const Calibration calibration = Calibration::read_from(link);
    // It can fall below zero; a 32-bit long would be compared as unsigned.
    std::int64_t unexplained = std::int64_t{4} * stack_count;
    Inventory inventory;
    unsigned input = 0;
    for (const Part* part : family().parts) {
        inventory.part = part;
        const auto cells =
            link.read<2 * inputs_per_group>(static_cast<std::uint8_t>(reg::vc1 + 2 * input));
        for (std::size_t word = 0; word < inputs_per_group; ++word) {
            note_input(inventory, ++input, calibration.cell_v(adc_count(cells, word)));
            unexplained -= adc_count(cells, word);
        }
        if (unexplained < std::int64_t{2} * least_cell_count) {
            break;
        }
    }
    inventory.part_is_certain =
        !inventory.inputs.empty() && std::abs(unexplained) < least_cell_count;
    return inventory;
}

}  // namespace cellkeeper::bq769x0
