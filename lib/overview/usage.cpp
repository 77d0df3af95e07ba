#include "overview/usage.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/rest.hpp"

namespace cellkeeper {
namespace {

/// A kettle or a cloud should not make the time jump.
constexpr Duration averaging_time = 5min;

double time_to_move_s(double amount_ah, double current_a, const Usage& usage) {
    return current_a > rest_current_a(usage.charge_ah + usage.room_ah)
               ? std::round(3600 * amount_ah / current_a)
               : unknown;
}

}  // namespace

double Usage::time_to_empty_s() const {
    return time_to_move_s(charge_ah, -mean_current_a, *this);
}

double Usage::time_to_full_s() const {
    return time_to_move_s(room_ah, mean_current_a, *this);
}

void UsageMeter::update(const PackStatus& status, Instant now, std::int32_t today) {
    const Estimate& estimate = status.estimate;
    // Until the first good sample, the stored counts are not in the status.
    if (status.measured_at) {
        count_energy(estimate, today);
    }
    average_current(status.sample.current_a, now);

    double usable_ah = unknown;
    for (const CellEstimate& cell : estimate.cells) {
        usable_ah = std::fmin(usable_ah, cell.capacity_ah);
    }
    usable_ah = is_known(usable_ah) ? usable_ah : capacity_ah_;
    usage_.charge_ah = estimate.state_of_charge * usable_ah;
    usage_.room_ah = usable_ah - usage_.charge_ah;
}

void UsageMeter::count_energy(const Estimate& estimate, std::int32_t today) {
    if (today != day_start_.day) {
        day_start_ = {today, estimate.energy_in_wh, estimate.energy_out_wh};
    }
    // A power cut can set the counters back to before midnight.
    day_start_.in_wh = std::min(day_start_.in_wh, estimate.energy_in_wh);
    day_start_.out_wh = std::min(day_start_.out_wh, estimate.energy_out_wh);
    usage_.in_today_wh = estimate.energy_in_wh - day_start_.in_wh;
    usage_.out_today_wh = estimate.energy_out_wh - day_start_.out_wh;
}

/// The mean starts afresh when the current turns, starts or stops.
void UsageMeter::average_current(double current_a, Instant now) {
    const auto direction = [rest_a = rest_current_a(capacity_ah_)](double each_a) {
        return std::abs(each_a) <= rest_a ? 0 : each_a / std::abs(each_a);
    };
    const double elapsed_s = to_seconds(now - std::exchange(updated_at_, now));
    double& mean_a = usage_.mean_current_a;
    if (direction(mean_a) == direction(current_a)) {
        const double earlier_s = std::min(flowing_s_, to_seconds(averaging_time));
        flowing_s_ += elapsed_s;
        mean_a = earlier_s > 0 ? std::lerp(current_a, mean_a, earlier_s / (earlier_s + elapsed_s))
                               : current_a;
    } else {
        flowing_s_ = 0;
        mean_a = current_a;
    }
}

}  // namespace cellkeeper
