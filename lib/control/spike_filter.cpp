#include "control/spike_filter.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cellkeeper {
namespace {

/// More than any bleeder's sag, and less than a torn word's 256 mV.
constexpr double spike_v = 0.15;
constexpr double temperature_news_k = 2;

bool is_close(double one_c, double other_c) {
    return std::abs(one_c - other_c) < temperature_news_k ||
           (!is_known(one_c) && !is_known(other_c));
}

bool has_new_alarm(const Sample& before, const Sample& after) {
    return std::ranges::any_of(
        std::initializer_list<Alarm>{Alarm::wiring, Alarm::implausible_reading}, [&](Alarm alarm) {
            return after.alarms.contains(alarm) && !before.alarms.contains(alarm);
        });
}

/// A step in the current moves all cells together.
bool some_cell_jumped(const Sample& before, const Sample& after) {
    double least_step_v = after.cell_voltages_v.front() - before.cell_voltages_v.front();
    double most_step_v = least_step_v;
    for (std::size_t cell = 1; cell < after.cell_voltages_v.size(); ++cell) {
        const double step_v = after.cell_voltages_v[cell] - before.cell_voltages_v[cell];
        least_step_v = std::min(least_step_v, step_v);
        most_step_v = std::max(most_step_v, step_v);
    }
    return most_step_v - least_step_v > spike_v;
}

}  // namespace

bool SpikeFilter::is_spike(const Sample& sample, Alarms from_chip) {
    const bool has_tripped =
        std::exchange(from_chip_, from_chip) != from_chip && !from_chip.empty();
    passed_over_ = !passed_over_ && !has_tripped && accepted_ &&
                   (has_new_alarm(*accepted_, sample) || some_cell_jumped(*accepted_, sample)) &&
                   is_close(accepted_->die_temperature_c, sample.die_temperature_c) &&
                   std::ranges::equal(accepted_->temperatures_c, sample.temperatures_c, is_close);
    if (!passed_over_) {
        accepted_ = sample;
    }
    return passed_over_;
}

}  // namespace cellkeeper
