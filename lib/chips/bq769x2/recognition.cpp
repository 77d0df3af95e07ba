#include <algorithm>

#include "chips/bq769x2/family.hpp"
#include "chips/bq769x2/protection.hpp"
#include "chips/bq769x2/registers.hpp"
#include "chips/common/cell_voltages.hpp"
#include "chips/common/device_number.hpp"
#include "chips/common/lookalikes.hpp"
#include "chips/common/reports.hpp"
#include "chips/registry.hpp"

namespace cellkeeper::bq769x2 {

bool recognise(RegisterLink& link) {
    link.detect_crc(reg::battery_status);
    const std::uint16_t status_word = link.read_confirmed_u16(reg::battery_status);
    // Until the chip has initialised, its security state is zero like the rest of that byte.
    if (status_word <= 0xFF || status_word == 0xFFFF) {
        throw not_ready();
    }
    if (!has_any(status_word, status::security) || has_any(status_word, status::reserved)) {
        return false;
    }
    // A BQ769x0 has its first two cells here, which look like two groups of permanent-failure
    // alerts at once.
    if (const auto alerts = link.read<3>(reg::pf_alert_b); alerts[0] != 0 && alerts[2] != 0) {
        return false;
    }
    // A BQ7690x always has this bit set.
    if (has_any(status_word, status::fuse) && !has_any(status_word, status::permanent_failure) &&
        has_bq7690x_readings(link)) {
        return false;
    }
    const int die_dk = le_i16(link.read<2>(reg::die_temperature));
    return die_dk == 0 || (die_dk > 2000 && die_dk < 4500);  // 0 until the first scan
}

Inventory take_inventory(RegisterLink& link, Clock& clock) {
    Subcommands subcommands(link, clock);
    Inventory inventory = identify_part(family(), subcommands, "bq76972");
    const unsigned top_input = inventory.part->default_inputs(3).back();
    const std::vector<double> inputs_v = read_cell_voltages_v(link, 16);
    for (unsigned input = 1; input <= top_input; ++input) {
        note_input(inventory, input, inputs_v[input - 1]);
    }
    if (!inventory.part_is_certain && !inventory.inputs.empty()) {
        const auto has = [&](unsigned input) {
            return std::ranges::count(inventory.inputs, input) > 0;
        };
        if (inventory.inputs.back() <= 5) {
            inventory.part = find_part("bq76922");
        } else if (has(14) && !has(13) && !has(15)) {
            inventory.part = find_part("bq769142");
        }
    }
    if ((link.read_confirmed_u16(reg::battery_status) & status::security) != status::sealed) {
        inventory.trips = read_trips(reader_of(subcommands), {.shunt_ohm = 1});
    }
    return inventory;
}

}  // namespace cellkeeper::bq769x2
