#include "estimate/open_voltage.hpp"

#include <algorithm>
#include <cmath>

namespace cellkeeper {

double OpenVoltage::expected_v(const OcvCurve& curve, double state_of_charge) const {
    return curve.voltage_v(state_of_charge) + branch * curve.hysteresis_v(state_of_charge);
}

double OpenVoltage::shift(double state_of_charge) const {
    // Cells agree at the two ends, which define the scale, and best at full.
    const double charge = std::clamp(state_of_charge, 0.0, 1.0);
    const double between_makes = 0.005 + std::min(0.4 * charge, 0.025);
    return 0.005 + (1 - charge) * (between_makes + 0.05 * std::abs(strain));
}

OpenVoltage::Range OpenVoltage::range(const OcvCurve& curve) const {
    const auto charge_at = [&](double open_v) {
        const double hysteresis_v = curve.hysteresis_v(curve.state_of_charge(open_v));
        return std::clamp(curve.state_of_charge(open_v - branch * hysteresis_v), 0.0, 1.0);
    };
    return {charge_at(voltage_v - 2 * error_v), charge_at(voltage_v + 2 * error_v)};
}

ChargeSighting OpenVoltage::sighting(const Range& range) const {
    const double middle = (range.low + range.high) / 2;
    const double from_voltage = (range.high - range.low) / 4;
    const double from_curve = shift(middle);
    return {middle, std::sqrt(from_voltage * from_voltage + from_curve * from_curve)};
}

}  // namespace cellkeeper
