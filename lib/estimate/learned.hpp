#pragma once

#include <vector>

#include "estimate/charge_filter.hpp"
#include "estimate/rest_readings.hpp"

namespace cellkeeper {

/// What the cells' differences have been found to be.
struct ImbalanceMemory {
    std::vector<double> means;        ///< five for each cell
    std::vector<double> covariances;  ///< their upper triangle, fifteen for each cell
    std::vector<double> drift_debts;  ///< one for each cell

    template <typename Self, typename Visitor>
    static void for_each_field(Self& self, Visitor&& visit) {
        visit("means", self.means);
        visit("covariances", self.covariances);
        visit("drift_debts", self.drift_debts);
    }
};

/// All that an estimator keeps across a restart. `for_each_field` names each member for storage;
/// a member is a double, a vector of them, or a struct with a `for_each_field` of its own.
struct Learned {
    double energy_in_wh = 0;
    double energy_out_wh = 0;
    ChargeFilter::Memory charge;
    ImbalanceMemory imbalance;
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

}  // namespace cellkeeper
