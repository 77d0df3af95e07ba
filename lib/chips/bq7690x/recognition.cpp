#include "chips/bq7690x/family.hpp"
#include "chips/bq7690x/protection.hpp"
#include "chips/bq7690x/registers.hpp"
#include "chips/common/cell_voltages.hpp"
#include "chips/common/device_number.hpp"
#include "chips/common/lookalikes.hpp"
#include "chips/common/reports.hpp"

namespace cellkeeper::bq7690x {

/// Two things tell this family from a BQ769x2. In place of that chip's fuse flag and security
/// state, it has a bit that is always set and a reserved bit. In place of a cell's millivolts, it
/// has a temperature in whole degrees.
bool recognise(RegisterLink& link) {
    constexpr std::uint16_t reserved = 0x0201;
    link.detect_crc(reg::battery_status);
    const std::uint16_t status_word = link.read_confirmed_u16(reg::battery_status);
    // Until the chip has initialised, its security state is zero like the rest of that byte.
    if (status_word <= 0xFF || status_word == 0xFFFF) {
        throw not_ready();
    }
    if (!has_any(status_word, status::full_access) || has_any(status_word, reserved)) {
        return false;
    }
    if (has_any(status_word, status::fet_en) && !has_bq7690x_readings(link)) {
        return false;
    }
    const int die_c = le_i16(link.read<4>(reg::stack_voltage), 2);
    return die_c >= -300 && die_c <= 300;
}

Inventory take_inventory(RegisterLink& link, Clock& clock) {
    Subcommands subcommands(link, clock);
    Inventory inventory = identify_part(family(), subcommands, "bq76907");

    unsigned input = 0;
    for (const double cell_v : read_cell_voltages_v(link, inventory.part->traits().max_cells)) {
        note_input(inventory, ++input, cell_v);
    }
    // A configured chip numbers its cells without gaps, whichever inputs they are on.
    const std::size_t count = inventory.inputs.size();
    if (count >= inventory.part->traits().min_cells && inventory.inputs.back() == count &&
        !has_any(link.read_confirmed_u16(reg::battery_status), status::por)) {
        inventory.inputs = inventory.part->default_inputs(count);
    }
    if ((link.read_confirmed_u16(reg::battery_status) & status::security) == status::full_access) {
        inventory.trips = read_trips(reader_of(subcommands), {.shunt_ohm = 1});
    }
    return inventory;
}

}  // namespace cellkeeper::bq7690x
