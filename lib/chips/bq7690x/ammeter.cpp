#include "chips/bq7690x/ammeter.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "chips/bq7690x/conversions.hpp"
#include "chips/bq7690x/registers.hpp"

namespace cellkeeper::bq7690x {
namespace {

constexpr double usual_gain = 240;
constexpr double gain_divisor = 8192;  // from raw counts to calibrated ones
/// The factory's trim stays this close to the usual gain, and makes the count exactly 1 µV.
constexpr double trim_spread = 0.06;
constexpr double usable_counts = 31'000;

/// One read for each conversion, for as long as the chip's own mean takes.
constexpr Duration snapshot_period = 2930us;
constexpr Duration averaging_time = 250ms;

/// By the raw and the calibrated reading of one conversion, if it is large enough to tell.
bool shows_changed_gain(double raw_v, std::int16_t calibrated) {
    constexpr double least_v = 0.0005;
    return std::abs(raw_v) > least_v && std::abs(raw_v) < usable_counts * shunt_count_v &&
           std::abs(calibrated * shunt_count_v / raw_v - 1) > 0.25;
}

}  // namespace

void Ammeter::set_gains(std::optional<Gains> found) {
    const Gains gains = found.value_or(Gains{usual_gain, usual_gain});
    const auto factory_gain = [](double gain) {
        return std::abs(gain / usual_gain - 1) <= trim_spread ? gain : usual_gain;
    };
    gain_is_assumed_ = !found;
    raw_count_v_ = shunt_count_v * factory_gain(gains.snapshot) / gain_divisor;
    count_v_ = gains.mean > 0 ? shunt_count_v * factory_gain(gains.mean) / gains.mean : 0;
}

double Ammeter::shunt_voltage_v() {
    const auto currents = link_.read<8>(reg::raw_current);
    const double snapshot_v = le_i32(currents, 0) * raw_count_v_;
    if (gain_is_assumed_ && shows_changed_gain(snapshot_v, le_i16(currents, 4))) {
        count_v_ = 0;
    }
    const double mean_v = le_i16(currents, reg::mean_current - reg::raw_current) * count_v_;
    const double range_v = usable_counts * count_v_;
    const auto is_in_range = [&](double voltage_v) { return std::abs(voltage_v) < range_v; };
    // TI does not say whether CC1 saturates or wraps, so a raw reading must be in range too.
    if (!was_out_of_range_ && is_in_range(mean_v) && is_in_range(snapshot_v)) {
        return mean_v;
    }
    const double averaged_v = average_snapshots_v();
    was_out_of_range_ = !is_in_range(averaged_v) || !is_in_range(mean_v);
    return was_out_of_range_ ? averaged_v : mean_v;
}

/// Under a Hann window, so that neither the ripple's frequency nor a late read matters much.
double Ammeter::average_snapshots_v() {
    const Instant began = clock_.now();
    double sum_v = 0;
    double weights = 0;
    double latest_v = 0;
    Instant previous = began;
    for (Instant due = began; previous < began + averaging_time;) {
        due = std::max(due + snapshot_period, clock_.now());
        clock_.sleep_for(due - clock_.now());
        const Instant now = clock_.now();
        latest_v = le_i32(link_.read<4>(reg::raw_current), 0) * raw_count_v_;
        const double progress = std::min(to_seconds(now - began) / to_seconds(averaging_time), 1.0);
        const double weight = (1 - std::cos(2 * std::numbers::pi * progress)) *
                              to_seconds(std::min(now - previous, 2 * snapshot_period));
        sum_v += weight * latest_v;
        weights += weight;
        previous = now;
    }
    return weights > 0 ? sum_v / weights : latest_v;  // the host has stalled throughout
}

}  // namespace cellkeeper::bq7690x
