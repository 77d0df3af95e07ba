#include "store/save_schedule.hpp"

#include <algorithm>
#include <cmath>

namespace cellkeeper {
namespace {

// Reserves in the write budget. An hourly write leaves two for stopping, and a write for a changed
// state of charge also leaves one for the next hourly write.
constexpr double kept_for_stopping = 2;
constexpr double kept_for_hourly = kept_for_stopping + 1;

}  // namespace

void SaveSchedule::pass(Duration time) {
    writes_left = std::min(std::fmax(writes_left, 0) + writes_per_day * to_hours(time) / 24, burst);
    since_write_s += to_seconds(time);
}

bool SaveSchedule::is_due(double state_of_charge) const {
    if (!is_known(since_write_s) || since_write_s >= to_seconds(1h)) {
        return writes_left >= kept_for_stopping + 1;
    }
    const bool moved = is_known(written_charge)
                           ? std::abs(state_of_charge - written_charge) >= charge_step
                           : is_known(state_of_charge);
    return moved && writes_left >= kept_for_hourly + 1;
}

void SaveSchedule::count_write(double state_of_charge) {
    writes_left -= 1;
    since_write_s = 0;
    written_charge = state_of_charge;
}

}  // namespace cellkeeper
