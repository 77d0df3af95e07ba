#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <span>

#include "core/units.hpp"

namespace cellkeeper {

/// What current adds to a cell's voltage, learned from how the voltage follows changes of current.
/// Currents are rates, in capacities per hour, so that one set of priors suits cells of any size.
class Polarisation {
public:
    /// Instant, fast and slow.
    static constexpr std::size_t branch_count = 3;
    using Branches = std::array<double, branch_count>;

    struct Step {
        double seconds = 0;
        double rate = 0;
        double voltage_v = 0;
        double open_change_v = 0;  ///< what the charge that has moved explains
        bool in_knee = false;      ///< where a cell behaves as nowhere else, and nothing is learned
    };

    /// Which value of a step, if any, no cell could have produced.
    enum class Glitch { none, voltage, current };

    /// Flat curves belong to LFP, whose resistance is typically lower.
    explicit Polarisation(bool flat_curve);

    /// Never blames two steps in a row: what lasts is real.
    [[nodiscard]] Glitch judge(const Step& step);
    /// Follows the current, and learns from the voltage unless that is unknown.
    void advance(const Step& step);
    void set_temperature(double temperature_c);
    /// The recent current is no longer known.
    void interrupt();

    [[nodiscard]] double voltage_v() const;
    /// The instant drop at 1 C and the present temperature, and its standard deviation.
    [[nodiscard]] double instant_v() const { return coldness_ * drops_v_[0]; }
    [[nodiscard]] double instant_error_v() const {
        return coldness_ * std::sqrt(covariance_[0][0]);
    }
    /// On top of voltage_v(): what builds up over half an hour, too slowly to be learned from
    /// steps.
    [[nodiscard]] double lingering_v() const;
    /// In a cold LFP cell, charge diffuses so slowly that a discharge empties the particles'
    /// surface well before their core. This is by how much, as a share of the capacity.
    [[nodiscard]] double surface_lag() const;
    /// Resistance over that at 25 degrees C.
    [[nodiscard]] double coldness() const { return coldness_; }
    /// One standard deviation of voltage_v(), had the branches carried these rates.
    [[nodiscard]] double error_v(const Branches& rates) const;
    /// The rate as each branch sees it.
    [[nodiscard]] const Branches& rates() const { return rates_; }
    /// The rate over the last several minutes, scaled up in the cold.
    [[nodiscard]] double strain() const { return coldness_ * rates_.back(); }

    /// The drop over each branch at 1 C and 25 degrees C.
    [[nodiscard]] const Branches& drops_v() const { return drops_v_; }
    [[nodiscard]] Branches drop_variances() const;
    /// False, with nothing changed, if no cell could have those.
    [[nodiscard]] bool restore(std::span<const double> drops_v, std::span<const double> variances);

private:
    /// What has changed between two readings.
    struct Change {
        Branches rates{};
        double voltage_v = 0;  ///< less what the charge that has moved explains
        double open_v = 0;     ///< which is this much
        double seconds = 0;
        double moved = 0;  ///< as a share of the capacity, either way
    };

    [[nodiscard]] Change change_in(const Step& step) const;
    void gather(const Change& change);
    void learn(const Change& change, double extra_noise_v);

    bool flat_curve_;
    Branches drops_v_;
    std::array<Branches, branch_count> covariance_{};
    Branches rates_{};
    double lingering_rate_ = 0;
    double diffusing_rate_ = 0;
    Change gathered_;  ///< over steps that were each too small to learn from
    double coldness_ = 1;
    double unsettled_ = 1;  ///< how much of the unknown past is still in the slow branch
    double peak_rate_ = 0;  ///< since the interruption, as a guess at that past
    double unlearned_s_ = 0;
    double last_v_ = unknown;
    bool blamed_last_ = false;
};

}  // namespace cellkeeper
