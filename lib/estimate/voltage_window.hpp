#pragma once

#include "estimate/charge_count.hpp"
#include "estimate/ocv_curve.hpp"
#include "estimate/open_voltage.hpp"
#include "estimate/pack_reading.hpp"
#include "estimate/polarisation.hpp"

namespace cellkeeper {

/// Averages the readings between two corrections, which cost too much to make at every poll.
class VoltageWindow {
public:
    explicit VoltageWindow(const OcvCurve& curve)
        : knee_v_(curve.voltage_v(0.98)), flat_(curve.is_flat()) {}

    /// `moved` is a change in state of charge.
    void pass(double seconds, double moved) {
        sums_.seconds += seconds;
        sums_.moved += moved;
    }
    /// After pass(), if the reading's voltages are usable.
    void add(const PackReading& reading, const Polarisation& polarisation);
    void clear() { sums_ = {}; }

    [[nodiscard]] double seconds() const { return sums_.seconds; }
    [[nodiscard]] double moved() const { return sums_.moved; }
    [[nodiscard]] bool has_voltage() const { return sums_.weight > 0; }
    [[nodiscard]] bool a_cell_is_nearly_full() const { return highest_v_ > knee_v_; }

    /// The typical cell's.
    [[nodiscard]] OpenVoltage open_voltage(const Polarisation& polarisation, double branch,
                                           double branch_doubt) const;
    /// The typical cell's charge now: by its own voltage, or by that of an extreme cell which has
    /// reached a knee before it.
    [[nodiscard]] ChargeSighting sighting(const OcvCurve& curve, const OpenVoltage& open,
                                          const OpenVoltage::Range& range,
                                          const PackReading& latest) const;

private:
    /// Weighted by time.
    struct Sums {
        double seconds = 0;
        double moved = 0;
        double weight = 0;
        double weighted_moved = 0;
        double weighted_open_v = 0;
        Polarisation::Branches weighted_rates{};
    };

    double knee_v_;
    bool flat_;
    Sums sums_;
    // The extreme cells' open voltages: the latest, and the milder of the latest two.
    double last_highest_v_ = unknown;
    double last_lowest_v_ = unknown;
    double highest_v_ = unknown;
    double lowest_v_ = unknown;
};

}  // namespace cellkeeper
