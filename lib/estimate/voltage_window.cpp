#include "estimate/voltage_window.hpp"

#include <algorithm>
#include <cmath>

namespace cellkeeper {
namespace {

/// How far a rested cell may lie off the curve: other makes, temperature, the sensor's gain.
constexpr double off_curve_v = 0.016;
/// Below about 10 degrees C that grows, as the hysteresis does.
constexpr double mild_coldness = 1.5;
constexpr double unknown_branch_v = 0.012;
/// Large LFP cells lie further above the curve while they charge, and would seem full at 80 %.
constexpr double wider_charged_branch_v = 0.02;

}  // namespace

void VoltageWindow::add(const PackReading& reading, const Polarisation& polarisation) {
    const double weight = std::max(to_seconds(reading.elapsed), 0.001);
    const double added_v = polarisation.voltage_v() + polarisation.lingering_v();
    sums_.weight += weight;
    sums_.weighted_moved += weight * sums_.moved;
    sums_.weighted_open_v += weight * (reading.typical_v - added_v);
    for (std::size_t i = 0; i < Polarisation::branch_count; ++i) {
        sums_.weighted_rates[i] += weight * polarisation.rates()[i];
    }
    // Unknown until there are two, because std::min and std::max then keep their first argument.
    const double highest_v = reading.highest.voltage_v - added_v;
    const double lowest_v = reading.lowest.voltage_v - added_v;
    highest_v_ = std::min(last_highest_v_, highest_v);
    lowest_v_ = std::max(last_lowest_v_, lowest_v);
    last_highest_v_ = highest_v;
    last_lowest_v_ = lowest_v;
}

OpenVoltage VoltageWindow::open_voltage(const Polarisation& polarisation, double branch,
                                        double branch_doubt) const {
    Polarisation::Branches rates = sums_.weighted_rates;
    for (double& rate : rates) {
        rate /= sums_.weight;
    }
    return {
        .voltage_v = sums_.weighted_open_v / sums_.weight,
        .error_v = std::hypot(off_curve_v * std::max(1.0, polarisation.coldness() / mild_coldness),
                              polarisation.error_v(rates), unknown_branch_v * branch_doubt),
        .may_read_high_v = flat_ ? wider_charged_branch_v * (branch + 1) / 2 : 0,
        .branch = branch,
        .strain = polarisation.strain(),
        .surface_lag = polarisation.surface_lag()};
}

ChargeSighting VoltageWindow::sighting(const OcvCurve& curve, const OpenVoltage& open,
                                       const OpenVoltage::Range& range,
                                       const PackReading& latest) const {
    ChargeSighting best = open.sighting(range);
    best.state_of_charge += sums_.moved - sums_.weighted_moved / sums_.weight;
    const auto consider = [&](const PackReading::Extreme& cell, double open_v) {
        OpenVoltage own = open;
        own.voltage_v = open_v;
        const ChargeSighting seen = own.sighting(own.range(curve));
        const double error = std::hypot(seen.error, cell.lead_uncertainty);
        if (error < best.error / 2) {
            best = {seen.state_of_charge - cell.lead, error};
        }
    };
    if (a_cell_is_nearly_full() && latest.highest.voltage_v > latest.typical_v) {
        consider(latest.highest, highest_v_);
    }
    if (lowest_v_ < open.voltage_v - 2 * open.error_v &&
        latest.lowest.voltage_v < latest.typical_v) {
        consider(latest.lowest, lowest_v_);
    }
    return best;
}

}  // namespace cellkeeper
