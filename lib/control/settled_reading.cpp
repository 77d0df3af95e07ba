#include "control/settled_reading.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cellkeeper {
namespace {

/// A resting cell does not move this far from one poll to the next; a torn word or a spike does.
constexpr double max_step_v = 0.030;

bool agree(std::span<const double> first_v, std::span<const double> second_v) {
    return std::ranges::equal(first_v, second_v, [](double one_v, double other_v) {
        return std::abs(one_v - other_v) <= max_step_v;
    });
}

}  // namespace

void SettledReading::disturb() {
    quiet_since_.reset();
    scatter_.interrupt();
}

void SettledReading::offer(std::span<const double> voltages_v, Duration settle_time, Instant now) {
    if (!quiet_since_) {
        quiet_since_ = now;
    }
    if (now >= undistorted_from_) {
        scatter_.observe(voltages_v, now);
    }
    const bool has_settled = now - *quiet_since_ >= settle_time;
    if (has_settled && scatter_.is_present()) {
        if (auto certain_v = scatter_.certain_voltages_v()) {
            voltages_v_ = std::move(*certain_v);
            taken_at_ = now;
        }
    } else if (has_settled && !scatter_.is_suspected() && agree(voltages_v, previous_v_)) {
        voltages_v_.assign(voltages_v.begin(), voltages_v.end());
        taken_at_ = now;
    }
    previous_v_.assign(voltages_v.begin(), voltages_v.end());
}

void SettledReading::begin_quiet(Instant now) {
    quiet_since_ = now;
    undistorted_from_ = now + lag_;
}

void SettledReading::forget() {
    quiet_since_.reset();
    scatter_.forget();
    previous_v_.clear();
    voltages_v_.clear();
}

}  // namespace cellkeeper
