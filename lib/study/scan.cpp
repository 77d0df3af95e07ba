#include "study/scan.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace cellkeeper::study {
namespace {

/// Of 100 Hz, between conversions that are 3 ms apart.
constexpr double ripple_turn_per_cell = 2 * std::numbers::pi * 0.3;
/// The current's converter averages over many periods.
constexpr double ripple_left_in_current = 0.05;

}  // namespace

Scan::Scan(const ScanErrors& errors, Duration step, std::uint32_t seed)
    : errors_(errors),
      bad_scan_chance_(errors.bad_scans_per_day * to_hours(step) / 24),
      random_(seed, sim::Random::Stream::scans) {}

double Scan::disturb(const sim::Battery& battery, std::span<double> voltages_v) {
    const std::size_t count = voltages_v.size();
    const double before_a = std::exchange(last_a_, battery.current_a());
    if (random_.chance(errors_.skew_chance)) {
        const std::size_t read_before = random_.pick(count + 1);
        for (std::size_t cell = 0; cell < read_before; ++cell) {
            voltages_v[cell] += (before_a - last_a_) * battery.resistance_ohm(cell);
        }
    }
    if (random_.chance(bad_scan_chance_)) {
        const std::size_t width = std::min(3 + random_.pick(4), count / 2);
        for (double& voltage_v : voltages_v.subspan(random_.pick(count - width + 1), width)) {
            voltage_v += errors_.bad_scan_v;
        }
    }
    return errors_.ripple > 0 ? add_ripple(battery, voltages_v) : 0;
}

double Scan::add_ripple(const sim::Battery& battery, std::span<double> voltages_v) {
    const double phase = 2 * std::numbers::pi * random_.uniform();
    const double amplitude_a = errors_.ripple * battery.current_a();
    if (amplitude_a == 0) {
        return 0;
    }
    // Each sample of a sine follows from the two before it.
    double earlier_a = amplitude_a * std::sin(phase - ripple_turn_per_cell);
    double ripple_a = amplitude_a * std::sin(phase);
    const double twice_cosine = 2 * std::cos(ripple_turn_per_cell);
    for (std::size_t cell = 0; cell < voltages_v.size(); ++cell) {
        voltages_v[cell] += ripple_a * battery.resistance_ohm(cell);
        earlier_a = std::exchange(ripple_a, twice_cosine * ripple_a - earlier_a);
    }
    return ripple_left_in_current * ripple_a;
}

}  // namespace cellkeeper::study
