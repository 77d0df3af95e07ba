#include "estimate/rest_readings.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cellkeeper {
namespace {

constexpr Duration shortest_rest = 30min;
constexpr Duration certain_rest = 5h;
constexpr Duration retake_after = 5h;
constexpr double relaxed_v_per_s = 4e-6;
/// Over this span the limit above comes to 2.4 mV, which readings in steps of 1 mV can show.
constexpr Duration batch_length = 10min;
constexpr double least_spread_v = 0.003;

/// Whether a flat curve rises by less than 10 mV a point here, on either branch of its hysteresis.
bool rests_on_plateau(const OcvCurve& curve, double voltage_v) {
    const auto level_at = [&](double branch_v) {
        const double charge = curve.state_of_charge(branch_v);
        const double rise_v = curve.voltage_v(charge + 0.005) - curve.voltage_v(charge - 0.005);
        return rise_v < 0.010 || (charge > 0.3 && charge < 0.9);
    };
    const double hysteresis_v = curve.hysteresis_v(curve.state_of_charge(voltage_v));
    return curve.is_flat() &&
           (level_at(voltage_v - hysteresis_v) || level_at(voltage_v + hysteresis_v));
}

}  // namespace

RestReadings::RestReadings(OcvCurve curve, std::size_t cell_count)
    : curve_(std::move(curve)), memory_{std::vector<double>(cell_count)} {}

void RestReadings::observe(const Reading& reading) {
    run_down(reading.bled_ah);
    if (!reading.resting) {
        take_newest();
        skip();
        return;
    }
    rested_ += reading.elapsed;
    if (!reading.voltages_v.empty()) {
        add_to_batch(reading.voltages_v);
    }
    if (batch_.count == 0 || rested_ - batch_.began < batch_length) {
        return;
    }
    if (batch_is_valid()) {
        newest_ah_ = excesses_ah(reading.capacities_ah);
        if (!taken_at_ || rested_ - *taken_at_ >= retake_after) {
            take_newest();
        }
    }
    std::swap(batch_, previous_batch_);
    batch_.count = 0;
    batch_.began = rested_;
}

void RestReadings::skip() {
    rested_ = {};
    batch_.began = {};
    batch_.count = 0;
    previous_batch_.count = 0;
    newest_ah_.clear();
    taken_at_.reset();
}

void RestReadings::forget() {
    skip();
    std::ranges::fill(memory_.excess_ah, 0);
}

bool RestReadings::restore(const Memory& memory) {
    const bool fits = memory.excess_ah.size() == memory_.excess_ah.size() &&
                      std::ranges::all_of(memory.excess_ah,
                                          [](double value_ah) {
                                              return std::isfinite(value_ah) && value_ah >= 0;
                                          }) &&
                      std::ranges::count(memory.excess_ah, 0.0) > 0;  // the emptiest cell (S4)
    if (fits) {
        memory_ = memory;
    }
    return fits;
}

void RestReadings::run_down(std::span<const double> bled_ah) {
    for (std::size_t cell = 0; cell < bled_ah.size(); ++cell) {
        memory_.excess_ah[cell] = std::max(0.0, memory_.excess_ah[cell] - bled_ah[cell]);
        if (!newest_ah_.empty()) {
            newest_ah_[cell] = std::max(0.0, newest_ah_[cell] - bled_ah[cell]);
        }
        if (batch_.count > 0) {
            batch_.bled_since_ah[cell] += batch_.count * bled_ah[cell];
        }
    }
}

void RestReadings::add_to_batch(std::span<const double> voltages_v) {
    if (batch_.count == 0) {
        batch_.sum_s = 0;
        batch_.sums_v.assign(voltages_v.size(), 0);
        batch_.bled_since_ah.assign(voltages_v.size(), 0);
    }
    batch_.count += 1;
    batch_.sum_s += to_seconds(rested_);
    for (std::size_t cell = 0; cell < voltages_v.size(); ++cell) {
        batch_.sums_v[cell] += voltages_v[cell];
    }
}

bool RestReadings::batch_is_valid() const {
    if (rested_ < shortest_rest || previous_batch_.count == 0) {
        return false;
    }
    const double allowed_v = relaxed_v_per_s * (batch_.mean_s() - previous_batch_.mean_s());
    for (std::size_t cell = 0; cell < batch_.sums_v.size(); ++cell) {
        const double moved_v = std::abs(batch_.mean_v(cell) - previous_batch_.mean_v(cell));
        const bool relaxed = moved_v < allowed_v || rested_ >= certain_rest;
        if (!relaxed || rests_on_plateau(curve_, batch_.mean_v(cell))) {
            return false;
        }
    }
    return true;
}

std::vector<double> RestReadings::excesses_ah(std::span<const double> capacities_ah) const {
    std::vector<double> leads(batch_.sums_v.size());
    const auto [lowest_v, highest_v] = std::ranges::minmax(batch_.sums_v);
    if ((highest_v - lowest_v) / batch_.count <= least_spread_v + 1e-7) {
        return leads;
    }
    for (std::size_t cell = 0; cell < leads.size(); ++cell) {
        // The mean voltage dates from the middle of the batch; the cell may have bled since.
        leads[cell] = curve_.state_of_charge(batch_.mean_v(cell)) -
                      batch_.bled_since_ah[cell] / batch_.count / capacities_ah[cell];
    }
    const double emptiest = std::ranges::min(leads);
    for (std::size_t cell = 0; cell < leads.size(); ++cell) {
        // A curve continues beyond its ends, but no cell leads by more than it holds.
        leads[cell] = std::min(leads[cell] - emptiest, 1.0) * capacities_ah[cell];
    }
    return leads;
}

void RestReadings::take_newest() {
    if (!newest_ah_.empty()) {
        memory_.excess_ah = std::exchange(newest_ah_, {});
        taken_at_ = rested_;
    }
}

}  // namespace cellkeeper
