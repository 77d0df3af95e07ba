#include "daemon/api/limits_interface.hpp"

#include <cmath>

#include "daemon/packs/status_report.hpp"

namespace cellkeeper::api {

LimitsInterface::LimitsInterface(sdbus::IObject& object, const Pack& pack)
    : Adaptor(object), of_pack_(&pack) {
    refresh();
}

LimitsInterface::LimitsInterface(sdbus::IObject& object, const cellkeeper::Bank& bank)
    : Adaptor(object), of_bank_(&bank) {
    refresh();
}

Changes LimitsInterface::refresh() {
    const ChargeLimits* limits = of_pack_ ? of_pack_->limits() : of_bank_->limits();
    const ChargeLimits latest = limits ? *limits : ChargeLimits{};
    const auto whole_seconds = [](const FlowLimit& flow) {
        return flow.current_a > 0 ? std::round(flow.valid_for_s) : 0;
    };
    Changes changes;
    changes.update("Configured", configured_, limits != nullptr);
    changes.update("ChargeVoltage", limits_.charge_voltage_v, latest.charge_voltage_v);
    changes.update("DischargeVoltage", limits_.discharge_voltage_v, latest.discharge_voltage_v);
    changes.update("ChargeCurrent", limits_.charge.current_a, latest.charge.current_a);
    changes.update("DischargeCurrent", limits_.discharge.current_a, latest.discharge.current_a);
    changes.update("Stage", stage_, std::string(limits ? name_of(latest.stage) : ""));
    changes.update("ChargeReason", limits_.charge.reason, latest.charge.reason);
    changes.update("DischargeReason", limits_.discharge.reason, latest.discharge.reason);
    changes.update("Held", limits_.is_held, latest.is_held);
    changes.update("ValidFor", valid_for_s_, std::round(latest.valid_for_s()));
    changes.update("ChargeValidFor", limits_.charge.valid_for_s, whole_seconds(latest.charge));
    changes.update("DischargeValidFor", limits_.discharge.valid_for_s,
                   whole_seconds(latest.discharge));
    changes.update("Cuts", cuts_, names_in(latest.cuts));
    changes.update("ChargeWanted", limits_.wants_charge, latest.wants_charge);
    changes.update("FullChargeWanted", limits_.wants_full_charge, latest.wants_full_charge);
    changes.update("Bank", bank_, of_pack_ ? of_pack_->config().bank : "");
    return changes;
}

}  // namespace cellkeeper::api
