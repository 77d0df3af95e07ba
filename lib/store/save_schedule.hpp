#pragma once

#include "core/clock.hpp"
#include "core/units.hpp"

namespace cellkeeper {

/// When what has been learned is worth a write to flash. It is stored with each write, so no
/// number of restarts gets more out of it: a burst, a day's allowance and a late write on stopping
/// come to 100.
struct SaveSchedule {
    static constexpr double burst = 39;
    static constexpr double writes_per_day = 60;
    static constexpr double charge_step = 0.007;

    double writes_left = burst;
    double since_write_s = unknown;   ///< unknown: a write is overdue
    double written_charge = unknown;  ///< the state of charge in the last write

    void pass(Duration time);

    [[nodiscard]] bool is_due(double state_of_charge) const;
    [[nodiscard]] bool allows_last_write() const { return writes_left >= 1; }
    void count_write(double state_of_charge);

    template <typename Self, typename Visitor>
    static void for_each_field(Self& self, Visitor&& visit) {
        visit("writes_left", self.writes_left);
        visit("since_write_s", self.since_write_s);
        visit("written_charge", self.written_charge);
    }
};

}  // namespace cellkeeper
