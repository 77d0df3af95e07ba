#include "sim/gauge/flash.hpp"

#include <algorithm>
#include <cmath>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::gauge {
namespace {

/// Small numbers such as other settings are, and then erased flash.
Bytes other_settings() {
    constexpr unsigned used_bytes = 0xE00;
    Bytes bytes(Flash::end - Flash::first, 0xFF);
    for (unsigned index = 0; index < used_bytes; ++index) {
        bytes[index] = byte_of(1 + index * 37 % 97, 0);
    }
    return bytes;
}

}  // namespace

Flash::Flash(const Firmware& firmware, Board& board)
    : map_(firmware.map), cell_count_bits_(firmware.cells - 1), bytes_(other_settings()) {
    const unsigned cells = std::min(board.wiring().inputs.back(), firmware.cells);
    put(map_.da_configuration, firmware.balances_in_sleep ? 2 : 1, 0x10 + cells - 1);
    put(map_.valid_update_voltage, 2, 3500);
    put(map_.balancing_configuration, 1, firmware.needs_cbm ? 0x03 : 0x01);
    put_cell_limits(board.battery().model());
    if (!firmware.impedance_track) {
        using namespace by_voltage;
        put_defaults({threshold_mv, window_mv, min_mv, interval_s});
        return;
    }
    using namespace by_charge;
    put_defaults({first_cell_s_per_mah, other_cells_s_per_mah, min_delta_mv, relax_interval_s,
                  min_rsoc, sleep_start_rsoc, sleep_end_rsoc, sleep_start_h});
    put(map_.update_status, 1, 0x0E);
    for (unsigned input = 1; input <= firmware.cells; ++input) {
        const auto cell = board.cell_on(input);
        const double capacity_mah = cell ? 1000 * board.battery().capacity_ah(*cell) : 0;
        put(map_.qmax + 2 * (input - 1), 2, std::lround(std::min(capacity_mah, 32767.0)));
    }
}

void Flash::store(unsigned address, std::span<const std::uint8_t> bytes) {
    for (const std::uint8_t byte : bytes) {
        bytes_.at(address++ - first) = byte;
    }
}

bool Flash::is_for_balancing(unsigned address) const {
    return address == map_.balancing_configuration ||
           (address >= map_.balancing_group &&
            address < map_.balancing_group + map_.balancing_group_bytes);
}

bool Flash::is_set(Balancing bit) const {
    return (at(map_.balancing_configuration) & static_cast<unsigned>(bit)) != 0;
}

std::int64_t Flash::balancing(Parameter parameter) const {
    return number(map_.balancing_group + parameter.offset, parameter.bytes);
}

unsigned Flash::cell_count() const {
    return (at(map_.da_configuration) & cell_count_bits_) + 1;
}

int Flash::qmax_mah(unsigned cell) const {
    return word(map_.qmax + 2 * cell);
}

unsigned Flash::address_of(CellLimit limit) const {
    return map_.cell_limits + 2 * static_cast<unsigned>(limit);
}

std::int64_t Flash::number(unsigned address, unsigned bytes) const {
    unsigned value = 0;
    for (unsigned index = 0; index < bytes; ++index) {
        value = with_byte(value, index, at(address + index));
    }
    return value;
}

int Flash::word(unsigned address) const {
    return static_cast<std::int16_t>(number(address, 2));
}

void Flash::put(unsigned address, unsigned bytes, std::int64_t value) {
    for (unsigned index = 0; index < bytes; ++index) {
        bytes_.at(address + index - first) = byte_of(value, index);
    }
}

void Flash::put_defaults(std::initializer_list<Parameter> parameters) {
    for (const Parameter& parameter : parameters) {
        if (parameter.offset < map_.balancing_group_bytes) {
            put(map_.balancing_group + parameter.offset, parameter.bytes, parameter.initial);
        }
    }
}

void Flash::put_cell_limits(const CellModel& cell) {
    const auto empty_mv = std::lround(1000 * cell.rest_voltage_v(0, 0));
    const auto full_mv = std::lround(1000 * cell.rest_voltage_v(1, 0));
    const auto under_mv = std::min(2500L, empty_mv - 200);
    put(address_of(CellLimit::over), 2, full_mv + 100);
    put(address_of(CellLimit::over_recovery), 2, full_mv - 100);
    put(address_of(CellLimit::under), 2, under_mv);
    put(address_of(CellLimit::under_recovery), 2, under_mv + 500);
}

}  // namespace cellkeeper::sim::gauge
