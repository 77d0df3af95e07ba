#pragma once

#include <optional>
#include <vector>

#include "core/clock.hpp"
#include "core/units.hpp"
#include "estimate/capacity_meter.hpp"
#include "estimate/charge_count.hpp"
#include "estimate/charge_search.hpp"
#include "estimate/ocv_curve.hpp"
#include "estimate/open_voltage.hpp"
#include "estimate/pack_reading.hpp"
#include "estimate/polarisation.hpp"
#include "estimate/voltage_window.hpp"

namespace cellkeeper {

/// The typical cell's state of charge and capacity, and the current sensor's offset.
class ChargeFilter {
public:
    /// What is worth keeping across a restart.
    struct Memory {
        double state_of_charge = unknown;
        double current_offset_a = 0;
        double capacity_ah = unknown;
        /// The upper triangle for the state of charge, the offset in C, and nominal over real
        /// capacity.
        std::vector<double> covariances;
        double hysteresis = 0;        ///< -1 after discharging, 1 after charging
        std::vector<double> drops_v;  ///< instant, fast and slow, at 1 C and 25 degrees C
        std::vector<double> drop_variances;
        double hysteresis_doubt = 1;
        ChargeSearch::Memory search;
        double searched_s = 0;

        template <typename Self, typename Visitor>
        static void for_each_field(Self& self, Visitor&& visit) {
            visit("state_of_charge", self.state_of_charge);
            visit("current_offset_a", self.current_offset_a);
            visit("capacity_ah", self.capacity_ah);
            visit("covariances", self.covariances);
            visit("hysteresis", self.hysteresis);
            visit("drops_v", self.drops_v);
            visit("drop_variances", self.drop_variances);
            visit("hysteresis_doubt", self.hysteresis_doubt);
            visit("search", self.search);
            visit("searched_s", self.searched_s);
        }
    };

    ChargeFilter(OcvCurve curve, double capacity_ah);

    void observe(const PackReading& reading);

    /// Time has passed in which anything may have flowed. Absent: nobody knows how long.
    void skip(std::optional<Duration> gap);

    /// The owner knows the state of charge.
    void set(double state_of_charge);
    /// The typical cell is another one now: its capacity and resistance are learned anew.
    void forget_cell();

    /// Unknown before the first reading.
    [[nodiscard]] double state_of_charge() const;
    /// One standard deviation.
    [[nodiscard]] double uncertainty() const;
    [[nodiscard]] double capacity_ah() const;
    /// Once it has been measured, and not just configured.
    [[nodiscard]] bool capacity_trusted() const;
    [[nodiscard]] double current_offset_a() const;
    /// What the present and recent current add to a cell's voltage; hysteresis is not counted in.
    [[nodiscard]] double overpotential_v() const;
    /// To a sudden current, at the present temperature.
    [[nodiscard]] double resistance_ohm() const { return polarisation_.instant_v() / nominal_ah_; }
    [[nodiscard]] double resistance_error_ohm() const {
        return polarisation_.instant_error_v() / nominal_ah_;
    }
    /// Over the last several minutes.
    [[nodiscard]] double slow_current_a() const {
        return polarisation_.rates().back() * nominal_ah_;
    }
    [[nodiscard]] double strain() const { return polarisation_.strain(); }
    /// Of the hysteresis: -1 after discharging, 1 after charging.
    [[nodiscard]] double branch() const { return hysteresis_; }

    [[nodiscard]] const Memory& memory() const;
    /// False, with nothing changed, if no filter could have left that.
    [[nodiscard]] bool restore(const Memory& memory);

private:
    /// The reading's step, with its glitches taken out.
    [[nodiscard]] Polarisation::Step screened_step(const PackReading& reading);
    [[nodiscard]] double hysteresis_after(double moved) const;
    [[nodiscard]] double open_change_v(double moved) const;
    [[nodiscard]] bool correction_is_due() const;
    void correct(const PackReading& reading);
    void weigh_voltage(const PackReading& reading);
    void search(const OpenVoltage& open, const ChargeSighting& sighting, double novelty);
    void track(const OpenVoltage::Range& range, const ChargeSighting& sighting, double novelty);
    void start_search(const ChargeSighting& favourite, double probability, double spread);

    OcvCurve curve_;
    double nominal_ah_;
    double least_possible_v_;
    double greatest_possible_v_;
    Polarisation polarisation_;
    VoltageWindow window_;
    ChargeCount count_;
    CapacityMeter meter_;
    std::optional<ChargeSearch> search_;  ///< while the count has nothing to start from
    double searched_s_ = 0;
    // The curve at the present charge.
    double slope_v_ = 0;
    double half_gap_v_ = 0;
    bool in_knee_ = false;
    double hysteresis_ = 0;
    double hysteresis_doubt_ = 1;  ///< 1 if either branch is as likely, 0 if it is known
    int contradictions_ = 0;       ///< in a row
    bool starting_ = true;         ///< no voltage has been weighed since the start or a gap
    mutable Memory memory_;        ///< filled in on demand
};

}  // namespace cellkeeper
