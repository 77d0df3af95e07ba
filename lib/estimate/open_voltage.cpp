#include "estimate/open_voltage.hpp"

#include <algorithm>
#include <cmath>

namespace cellkeeper {

double OpenVoltage::expected_v(const OcvCurve& curve, double state_of_charge) const {
    const double at_surface = std::max(0.0, state_of_charge - lag_at(state_of_charge));
    return curve.voltage_v(at_surface) + branch * curve.hysteresis_v(at_surface);
}

double OpenVoltage::shift(double state_of_charge) const {
    // Cells agree at the two ends, which define the scale, and best at full.
    const double charge = std::clamp(state_of_charge, 0.0, 1.0);
    const double between_makes = 0.005 + std::min(0.4 * charge, 0.03);
    return 0.005 + (1 - charge) * (between_makes + 0.05 * std::abs(strain)) +
           0.6 * lag_at(state_of_charge);
}

/// A cell near full has not been discharged for long enough to lag.
double OpenVoltage::lag_at(double state_of_charge) const {
    return surface_lag * std::clamp(2 * (1 - state_of_charge), 0.0, 1.0);
}

OpenVoltage::Range OpenVoltage::range(const OcvCurve& curve) const {
    const auto charge_at = [&](double open_v) {
        const double at_surface = std::clamp(curve.state_of_charge_on(branch, open_v), 0.0, 1.0);
        return at_surface + lag_at(at_surface);
    };
    return {charge_at(voltage_v - 2 * error_v - may_read_high_v),
            charge_at(voltage_v + 2 * error_v)};
}

ChargeSighting OpenVoltage::sighting(const Range& range) const {
    const double middle = (range.low + range.high) / 2;
    const double from_voltage = (range.high - range.low) / 4;
    const double from_curve = shift(middle);
    return {middle, std::sqrt(from_voltage * from_voltage + from_curve * from_curve)};
}

}  // namespace cellkeeper
