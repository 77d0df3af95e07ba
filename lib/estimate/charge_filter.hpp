#pragma once

#include <optional>

#include "core/clock.hpp"
#include "core/units.hpp"
#include "estimate/ocv_curve.hpp"

namespace cellkeeper {

/// One poll, boiled down. All values are known but the temperature, which may not be.
struct PackReading {
    /// A cell at one end of the pack, and by how much its state of charge is thought to differ.
    struct Extreme {
        double voltage_v = 0;
        double lead = 0;
        double lead_uncertainty = 0;
    };

    Duration elapsed{};  ///< since the last reading; the current is taken to have flowed throughout
    double current_a = 0;  ///< as measured
    double bled_ah = 0;    ///< out of the typical cell, meanwhile
    double typical_v = 0;  ///< the median cell
    Extreme highest;
    Extreme lowest;
    double temperature_c = unknown;
};

/// The typical cell's state of charge and capacity, and the current sensor's offset.
class ChargeFilter {
public:
    /// What is worth keeping across a restart.
    struct Memory {
        double state_of_charge = unknown;

        template <typename Self, typename Visitor>
        static void for_each_field(Self& self, Visitor&& visit) {
            visit("state_of_charge", self.state_of_charge);
        }
    };

    ChargeFilter(OcvCurve curve, double capacity_ah);

    void observe(const PackReading& reading);

    /// Time has passed in which anything may have flowed. Absent: nobody knows how long.
    void skip(std::optional<Duration> gap);

    /// Unknown before the first reading.
    [[nodiscard]] double state_of_charge() const;
    [[nodiscard]] double uncertainty() const;
    [[nodiscard]] double capacity_ah() const;
    /// Once it has been measured, and not just configured.
    [[nodiscard]] bool capacity_trusted() const;
    [[nodiscard]] double current_offset_a() const;
    /// What the present and recent current add to a cell's voltage; hysteresis is not counted in.
    [[nodiscard]] double overpotential_v() const;

    [[nodiscard]] const Memory& memory() const;
    /// False, with nothing changed, if no filter could have left that.
    [[nodiscard]] bool restore(const Memory& memory);

private:
    OcvCurve curve_;
    double capacity_ah_;
    Memory memory_;
    double variance_ = 0.04;
    double resistance_v_ = 0.04;  ///< per C
    double excitation_ = 0.01;
    double fast_rate_ = 0;
    double slow_rate_ = 0;
    double load_ = 0;
    double last_v_ = unknown;
};

}  // namespace cellkeeper
