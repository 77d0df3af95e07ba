#pragma once

#include <vector>

#include "core/clock.hpp"
#include "core/device_error.hpp"
#include "core/units.hpp"

namespace cellkeeper::gauge {

/// Notices a gauge that answers with old readings (S7). Resting cells read the same for hours, so
/// the sign is that the gauge's own count of seconds stands still as well.
class Heartbeat {
public:
    /// Call it at every poll. Throws DeviceError (stale).
    void observe(double state_time_s, const std::vector<double>& cell_voltages_v, bool asleep,
                 Instant now) {
        if (state_time_s > state_time_s_ && beats_ < beats_to_trust) {
            ++beats_;
        }
        if (state_time_s != state_time_s_ || cell_voltages_v != cell_voltages_v_) {
            changed_at_ = now;
        }
        state_time_s_ = state_time_s;
        cell_voltages_v_ = cell_voltages_v;
        if (beats_ == beats_to_trust && now - changed_at_ > (asleep ? 5min : 10s)) {
            throw DeviceError(DeviceFault::stale,
                              "the gauge answers but has stopped measuring: reset it");
        }
    }

private:
    /// How often the count moves is known from one log only, so it must first be seen to.
    static constexpr unsigned beats_to_trust = 3;

    unsigned beats_ = 0;
    double state_time_s_ = unknown;
    std::vector<double> cell_voltages_v_;
    Instant changed_at_;
};

}  // namespace cellkeeper::gauge
