#pragma once

#include <vector>

#include "estimate/charge_filter.hpp"
#include "estimate/estimator.hpp"
#include "estimate/imbalance.hpp"
#include "estimate/joint_watch.hpp"
#include "estimate/resistances.hpp"
#include "estimate/rest_readings.hpp"

namespace cellkeeper {

/// The part of the estimator that needs a curve: the typical cell, and how the others differ.
class Estimator::Charges {
public:
    Charges(const OcvCurve& curve, double knee_v, double capacity_ah, std::size_t cell_count);

    void observe(const Observation& observation, Duration elapsed, Estimate& estimate);
    void skip(std::optional<Duration> gap);
    void forget_cells(const CellSet& cells, Estimate& estimate);
    void set_state_of_charge(double state_of_charge);

    void save(Learned& learned) const;
    /// May leave this half restored if it fails.
    [[nodiscard]] bool restore(const Learned& learned);

private:
    /// What the pack's charge amounts to, from the first cell's empty to the first cell's full.
    struct Usable {
        double charge_ah = 0;
        double room_ah = 0;
        std::size_t emptiest_cell = 0;
    };

    void even_out(std::span<const double> voltages_v, Resistances::Currents currents);
    [[nodiscard]] PackReading boil_down(const Observation& observation, Duration elapsed,
                                        Resistances::Currents currents);
    [[nodiscard]] PackReading::Extreme extreme(std::size_t cell, double typical_v,
                                               Resistances::Currents currents) const;
    void compare_cells(const Observation& observation, const PackReading& reading,
                       Resistances::Currents currents);
    [[nodiscard]] double room_ah(std::size_t cell, double typical_charge) const;
    [[nodiscard]] Usable usable_at(double typical_charge) const;
    void report_slow_values(Estimate& estimate);
    void report_charges(Estimate& estimate) const;

    double nominal_ah_;
    ChargeFilter typical_;
    Resistances resistances_;
    JointWatch joints_;
    Imbalance imbalance_;
    RestReadings rests_;

    bool slow_values_due_ = true;
    Duration since_slow_values_{};
    double moved_since_slow_values_ = 0;
    bool resistance_is_measured_ = false;  ///< the typical cell's
    std::vector<double> capacities_ah_;
    std::vector<double> charge_variances_;  ///< of each cell's difference from the typical one
    std::vector<double> bled_ah_;
    std::vector<double> even_v_;  ///< as if every cell had the typical resistance
    std::vector<double> scratch_;
};

}  // namespace cellkeeper
