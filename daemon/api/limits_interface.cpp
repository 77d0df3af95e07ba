#include "daemon/api/limits_interface.hpp"

namespace cellkeeper::api {

LimitsInterface::LimitsInterface(sdbus::IObject& object, const Pack& pack)
    : Adaptor(object), pack_(pack) {
    refresh();
}

Changes LimitsInterface::refresh() {
    const ChargeLimits latest = pack_.limits().value_or(ChargeLimits{});
    Changes changes;
    changes.update("Configured", configured_, pack_.limits().has_value());
    changes.update("ChargeVoltage", limits_.charge_voltage_v, latest.charge_voltage_v);
    changes.update("DischargeVoltage", limits_.discharge_voltage_v, latest.discharge_voltage_v);
    changes.update("ChargeCurrent", limits_.charge_current_a, latest.charge_current_a);
    changes.update("DischargeCurrent", limits_.discharge_current_a, latest.discharge_current_a);
    changes.update("Stage", limits_.stage, latest.stage);
    changes.update("ChargeReason", limits_.charge_reason, latest.charge_reason);
    changes.update("DischargeReason", limits_.discharge_reason, latest.discharge_reason);
    return changes;
}

}  // namespace cellkeeper::api
