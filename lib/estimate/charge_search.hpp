#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "estimate/charge_count.hpp"
#include "estimate/ocv_curve.hpp"
#include "estimate/open_voltage.hpp"

namespace cellkeeper {

/// Finds an unknown state of charge by trying every one against the voltage as charge moves.
/// Unlike a linearised filter, it copes with a plateau, on which many fit equally well.
class ChargeSearch {
public:
    /// Its lists are empty while there is no search.
    struct Memory {
        double favourite = 0;
        double favourite_error = 0;
        double moved = 0;
        double recent_precision = 0;
        std::vector<double> costs;
        std::vector<double> recent_costs;

        template <typename Self, typename Visitor>
        static void for_each_field(Self& self, Visitor&& visit) {
            visit("favourite", self.favourite);
            visit("favourite_error", self.favourite_error);
            visit("moved", self.moved);
            visit("recent_precision", self.recent_precision);
            visit("costs", self.costs);
            visit("recent_costs", self.recent_costs);
        }
    };

    /// Empty if no search could have left that.
    static std::optional<ChargeSearch> resume(const Memory& memory);
    [[nodiscard]] Memory memory() const;

    /// The charge is `favourite`, with that probability, or else about `spread` away from it.
    ChargeSearch(const ChargeSighting& favourite, double probability, double spread);

    void move(double charge) { moved_ += charge; }
    /// `novelty` is the share of this voltage's error that is independent of the earlier ones'.
    void weigh(const OcvCurve& curve, const OpenVoltage& open, double novelty);

    /// The favourite while it is likelier than not; otherwise the mean.
    [[nodiscard]] ChargeSighting best() const;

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
