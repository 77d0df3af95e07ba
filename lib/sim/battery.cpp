#include "sim/battery.hpp"

#include <algorithm>
#include <array>

namespace cellkeeper::sim {
namespace {

// Typical shapes, not any one cell's measurement.
using Curve = std::array<double, 10>;
constexpr Curve curve_charges{0, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98, 0.995, 1};
constexpr Curve lfp_v{2.50, 2.98, 3.20, 3.28, 3.30, 3.32, 3.34, 3.36, 3.45, 3.65};
constexpr Curve nickel_v{2.80, 3.10, 3.35, 3.58, 3.73, 3.93, 4.09, 4.16, 4.19, 4.20};
constexpr Curve lto_v{1.70, 2.02, 2.14, 2.21, 2.26, 2.35, 2.49, 2.60, 2.70, 2.80};

/// A cell's resistance is about inversely proportional to its capacity.
constexpr double resistance_ohm_ah = 0.1;

const Curve& voltages_of(Chemistry chemistry) {
    if (chemistry == Chemistry::lfp) {
        return lfp_v;
    }
    return chemistry == Chemistry::lto ? lto_v : nickel_v;
}

/// Linear, and continued beyond both ends so that a cell can be overcharged.
double interpolate(const Curve& from, const Curve& to, double value) {
    const auto upper = static_cast<std::size_t>(
        std::upper_bound(from.begin() + 1, from.end() - 1, value) - from.begin());
    const double share = (value - from[upper - 1]) / (from[upper] - from[upper - 1]);
    return to[upper - 1] + share * (to[upper] - to[upper - 1]);
}

}  // namespace

Battery::Battery(Chemistry chemistry, double capacity_ah, std::span<const double> rest_voltages_v)
    : chemistry_(chemistry), capacity_ah_(capacity_ah), states_of_charge_(rest_voltages_v.size()) {
    for (std::size_t cell = 0; cell < cell_count(); ++cell) {
        set_rest_voltage(cell, rest_voltages_v[cell]);
    }
}

double Battery::voltage_v(std::size_t cell) const {
    return interpolate(curve_charges, voltages_of(chemistry_), states_of_charge_[cell]) +
           current_a() * resistance_ohm_ah / capacity_ah_;
}

double Battery::current_a() const {
    const auto [emptiest, fullest] = std::ranges::minmax(states_of_charge_);
    const bool ended = demand_a_ > 0 ? fullest >= 1 : emptiest <= 0;
    return ended ? 0 : demand_a_;
}

void Battery::set_rest_voltage(std::size_t cell, double voltage_v) {
    states_of_charge_[cell] = interpolate(voltages_of(chemistry_), curve_charges, voltage_v);
}

void Battery::run(Duration duration, std::span<const double> bleed_currents_a) {
    const double pack_current_a = current_a();
    for (std::size_t cell = 0; cell < cell_count(); ++cell) {
        states_of_charge_[cell] +=
            (pack_current_a - bleed_currents_a[cell]) * to_hours(duration) / capacity_ah_;
    }
}

std::vector<double> unbalanced_voltages_v(Chemistry chemistry, std::size_t cell_count) {
    constexpr std::array leads_v{0.003, 0.062, 0.0, 0.041, 0.005, 0.002, 0.053, 0.004, 0.034};
    std::vector<double> voltages_v;
    voltages_v.reserve(cell_count);
    for (std::size_t cell = 0; cell < cell_count; ++cell) {
        voltages_v.push_back(traits_of(chemistry).knee_v + 0.01 + leads_v[cell % leads_v.size()]);
    }
    return voltages_v;
}

}  // namespace cellkeeper::sim
