#pragma once

#include <utility>

#include "core/chemistry.hpp"

namespace cellkeeper {

/// The `limits` table. Voltages are per cell, and listed from the highest down.
struct LimitSettings {
    double charge_current_a = 0;
    double discharge_current_a = 0;
    double high_cell_v = 0;  ///< no charging with any cell at this
    double charge_v = 0;
    double float_v = 0;
    double recharge_v = 0;  ///< floating ends once every cell rests below this
    double low_cell_v = 0;  ///< no discharging with any cell at this
    double charge_min_c = 0;
    double charge_max_c = 0;
    double discharge_min_c = 0;
    double discharge_max_c = 0;
    double max_hold_s = 0;
    double recharge_depth = 0.05;  ///< floating also ends once this share of the charge is gone
    double full_charge_interval_s = 7 * 86'400;  ///< 0: the pack never asks for a full charge
    double ride_through_s = 60;

    bool operator==(const LimitSettings&) const = default;
};

constexpr LimitSettings default_limits(Chemistry chemistry) {
    constexpr double hold_s = 2 * 3600;
    switch (chemistry) {
    // No currents; high cell, charge, float, recharge, low cell; charging and discharging in °C.
    case Chemistry::lfp:
        return {0, 0, 3.60, 3.50, 3.35, 3.30, 2.90, 0, 50, -20, 55, hold_s};
    case Chemistry::nmc:
    case Chemistry::nca:
        return {0, 0, 4.18, 4.10, 4.00, 3.90, 3.20, 0, 45, -20, 55, hold_s};
    case Chemistry::lto:
        return {0, 0, 2.75, 2.65, 2.50, 2.40, 1.90, -20, 50, -30, 55, hold_s};
    }
    std::unreachable();
}

}  // namespace cellkeeper
