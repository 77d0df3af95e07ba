#pragma once

#include <vector>

#include "estimate/learned.hpp"
#include "store/stored_learned.hpp"

namespace cellkeeper {

/// The member `learned` in format version 1.
struct LearnedVersion1 {
    struct Imbalance {
        /// For each cell: lead, drift, capacity, channel offset and relative resistance.
        std::vector<double> means;
        std::vector<double> covariances;  ///< their upper triangles

        template <typename Self, typename Visitor>
        static void for_each_field(Self& self, Visitor&& visit) {
            visit("means", self.means);
            visit("covariances", self.covariances);
        }
    };

    double energy_in_wh = 0;
    double energy_out_wh = 0;
    ChargeFilter::Memory charge;
    Imbalance imbalance;
    RestReadings::Memory rest;

    template <typename Self, typename Visitor>
    static void for_each_field(Self& self, Visitor&& visit) {
        visit("energy_in_wh", self.energy_in_wh);
        visit("energy_out_wh", self.energy_out_wh);
        visit("charge", self.charge);
        visit("imbalance", self.imbalance);
        visit("rest", self.rest);
    }
};

/// `pack` gives the chemistry, the capacity and the number of cells. Impossible values stay
/// impossible.
Learned upgrade(const LearnedVersion1& old, const StoredLearned& pack);

}  // namespace cellkeeper
