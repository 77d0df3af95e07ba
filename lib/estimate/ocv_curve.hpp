#pragma once

#include <optional>
#include <vector>

#include "core/chemistry.hpp"

namespace cellkeeper {

/// A cell's open-circuit voltage against its state of charge.
class OcvCurve {
public:
    struct Point {
        double state_of_charge = 0;
        double voltage_v = 0;     ///< midway between the charge and discharge branches
        double hysteresis_v = 0;  ///< half the gap between them

        bool operator==(const Point&) const = default;
    };

    /// At least two points, rising strictly in both charge and voltage, or std::invalid_argument.
    explicit OcvCurve(std::vector<Point> points);

    /// None for LTO, for want of measured data.
    static std::optional<OcvCurve> built_in(Chemistry chemistry);

    /// Linear between the points, and continued beyond both ends.
    [[nodiscard]] double voltage_v(double state_of_charge) const;
    [[nodiscard]] double state_of_charge(double voltage_v) const;
    [[nodiscard]] double hysteresis_v(double state_of_charge) const;
    /// `branch` runs from -1, after discharging, to 1, after charging.
    [[nodiscard]] double state_of_charge_on(double branch, double voltage_v) const {
        return state_of_charge(voltage_v - branch * hysteresis_v(state_of_charge(voltage_v)));
    }

    /// Whether the middle is a plateau, on which voltage says next to nothing.
    [[nodiscard]] bool is_flat() const { return voltage_v(0.9) - voltage_v(0.3) < 0.15; }

    bool operator==(const OcvCurve&) const = default;

private:
    std::vector<Point> points_;
};

}  // namespace cellkeeper
