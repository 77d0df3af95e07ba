#include "control/settled_reading.hpp"

#include <algorithm>
#include <cmath>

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

void SettledReading::offer(std::span<const double> voltages_v, Duration settle_time, Instant now) {
    if (!quiet_since_) {
        quiet_since_ = now;
    }
    if (now - *quiet_since_ >= settle_time && agree(voltages_v, previous_v_)) {
        voltages_v_.assign(voltages_v.begin(), voltages_v.end());
        taken_at_ = now;
    }
    previous_v_.assign(voltages_v.begin(), voltages_v.end());
}

}  // namespace cellkeeper
