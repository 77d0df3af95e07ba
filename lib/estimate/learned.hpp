#pragma once

#include "estimate/charge_filter.hpp"
#include "estimate/imbalance_memory.hpp"
#include "estimate/joint_watch.hpp"
#include "estimate/resistances.hpp"
#include "estimate/rest_readings.hpp"

namespace cellkeeper {

/// All that an estimator keeps across a restart. `for_each_field` names each member for storage;
/// a member is a double, a vector of them, or a struct with a `for_each_field` of its own.
struct Learned {
    double energy_in_wh = 0;
    double energy_out_wh = 0;
    double charge_out_ah = 0;
    ChargeFilter::Memory charge;
    ImbalanceMemory imbalance;
    Resistances::Memory resistances;
    JointWatch::Memory joints;
    RestReadings::Memory rest;

    template <typename Self, typename Visitor>
    static void for_each_field(Self& self, Visitor&& visit) {
        visit("energy_in_wh", self.energy_in_wh);
        visit("energy_out_wh", self.energy_out_wh);
        visit("charge_out_ah", self.charge_out_ah);
        visit("charge", self.charge);
        visit("imbalance", self.imbalance);
        visit("resistances", self.resistances);
        visit("joints", self.joints);
        visit("rest", self.rest);
    }
};

}  // namespace cellkeeper
