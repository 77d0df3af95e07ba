#pragma once

#include "limits/charge_stage.hpp"
#include "limits/charge_voltage.hpp"
#include "limits/throttle.hpp"

namespace cellkeeper {

/// What a limiter keeps across a restart. `for_each_field` names each member for storage.
struct LimiterMemory {
    ChargeStage::State stage;
    ChargeVoltage::State voltage;
    Throttle::State charge;
    Throttle::State discharge;
    // The configured currents, of which the flows are shares.
    double full_charge_a = 0;
    double full_discharge_a = 0;
    bool wants_charge = false;

    template <typename Self, typename Visitor>
    static void for_each_field(Self& self, Visitor&& visit) {
        visit("stage", self.stage);
        visit("voltage", self.voltage);
        visit("charge", self.charge);
        visit("discharge", self.discharge);
        visit("full_charge_a", self.full_charge_a);
        visit("full_discharge_a", self.full_discharge_a);
        visit("wants_charge", self.wants_charge);
    }
};

}  // namespace cellkeeper
