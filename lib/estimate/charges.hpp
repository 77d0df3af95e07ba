#pragma once

#include <vector>

#include "estimate/charge_filter.hpp"
#include "estimate/estimator.hpp"
#include "estimate/imbalance.hpp"
#include "estimate/rest_readings.hpp"

namespace cellkeeper {

/// The part of the estimator that needs a curve: the typical cell, and how the others differ.
class Estimator::Charges {
public:
    Charges(const OcvCurve& curve, double knee_v, double capacity_ah, std::size_t cell_count);

    void observe(const Observation& observation, Duration elapsed, Estimate& estimate);
    void skip(std::optional<Duration> gap);

    void save(Learned& learned) const;
    /// May leave this half restored if it fails.
    [[nodiscard]] bool restore(const Learned& learned);

private:
    [[nodiscard]] PackReading boil_down(const Observation& observation, Duration elapsed);
    [[nodiscard]] PackReading::Extreme extreme(std::span<const double> voltages_v,
                                               const double* cell_v) const;
    void report_slow_values(Estimate& estimate);
    void report_charges(Estimate& estimate) const;

    ChargeFilter typical_;
    Imbalance imbalance_;
    RestReadings rests_;

    bool slow_values_due_ = true;
    std::vector<double> capacities_ah_;
    std::vector<double> charge_variances_;  ///< of each cell's difference from the typical one
    std::vector<double> bled_ah_;
    std::vector<double> scratch_;
};

}  // namespace cellkeeper
