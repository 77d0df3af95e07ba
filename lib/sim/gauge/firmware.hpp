#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "sim/gauge/emulator.hpp"

namespace cellkeeper::sim::gauge {

inline constexpr unsigned max_cells = 4;

using Bytes = std::vector<std::uint8_t>;
/// Index 0 is cell 1. A cell that the gauge is not set up for has 0.
using PerCell = std::array<int, max_cells>;

/// Where a firmware keeps each parameter, or the first of a group.
struct FlashMap {
    unsigned balancing_configuration = 0;
    unsigned balancing_group = 0;
    unsigned balancing_group_bytes = 0;
    unsigned qmax = 0;
    unsigned update_status = 0;
    unsigned da_configuration = 0;
    unsigned valid_update_voltage = 0;
    unsigned cell_limits = 0;
};

/// What tells the models apart.
struct Firmware {
    std::string_view name;
    unsigned device_number = 0x4500;
    unsigned version = 0;
    unsigned build = 0;
    unsigned cells = max_cells;
    unsigned thermistors = 4;
    bool smbus = true;
    bool impedance_track = true;  ///< if not, it balances by voltage
    bool needs_cbm = false;
    bool balances_in_sleep = false;
    bool timers_count_down = false;
    std::size_t gauging_status_bytes = 3;
    std::size_t da_status2_bytes = 14;
    std::size_t gauge_status3_bytes = 24;
    std::size_t cb_status_bytes = 8;
    FlashMap map;
};

const Firmware& firmware_of(Model model);

}  // namespace cellkeeper::sim::gauge
