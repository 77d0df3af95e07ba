#pragma once

namespace cellkeeper {

/// The `limits` table. Voltages are per cell, and listed from the highest down.
struct LimitSettings {
    double charge_current_a = 0;
    double discharge_current_a = 0;
    double high_cell_v = 0;  ///< no charging with any cell at this
    double charge_v = 0;
    double float_v = 0;
    double recharge_v = 0;  ///< a full charge is due again once every cell is below this
    double low_cell_v = 0;  ///< no discharging with any cell at this
    double charge_min_c = 0;
    double charge_max_c = 0;
    double discharge_min_c = 0;
    double discharge_max_c = 0;
    double max_hold_s = 0;

    bool operator==(const LimitSettings&) const = default;
};

}  // namespace cellkeeper
