#pragma once

#include <array>
#include <cstddef>

#include "estimate/charge_count.hpp"
#include "estimate/ocv_curve.hpp"
#include "estimate/open_voltage.hpp"

namespace cellkeeper {

/// Finds an unknown state of charge by trying every one against the voltage as charge moves.
/// Unlike a linearised filter, it copes with a plateau, on which many fit equally well.
class ChargeSearch {
public:
    /// The charge is `favourite`, with that probability, or else about `spread` away from it.
    ChargeSearch(const Sighting& favourite, double probability, double spread);

    void move(double charge) { moved_ += charge; }
    /// `novelty` is the share of this voltage's error that is independent of the earlier ones'.
    void weigh(const OcvCurve& curve, const OpenVoltage& open, double novelty);

    /// The favourite while it is likelier than not; otherwise the mean.
    [[nodiscard]] Sighting best() const;

private:
    struct Candidate {
        double start = 0;
        double cost = 0;         ///< the negative log of its weight, from the past
        double recent_cost = 0;  ///< and from the latest voltages
    };

    static constexpr std::size_t grid_steps = 100;

    std::array<Candidate, grid_steps + 2> candidates_;  ///< the favourite is last
    double favourite_error_;
    double moved_ = 0;
    double recent_precision_ = 0;
};

}  // namespace cellkeeper
