#pragma once

#include <dbus/limits_adaptor.hpp>

#include "daemon/api/changes.hpp"
#include "daemon/packs/pack.hpp"

namespace cellkeeper::api {

class LimitsInterface final : public dbus::Adaptor<org::cellkeeper::Bms1::Limits_adaptor> {
public:
    LimitsInterface(sdbus::IObject& object, const Pack& pack);
    virtual ~LimitsInterface() = default;

    /// Takes the pack's latest limits.
    Changes refresh();

private:
    bool Configured() override { return configured_; }
    double ChargeVoltage() override { return limits_.charge_voltage_v; }
    double DischargeVoltage() override { return limits_.discharge_voltage_v; }
    double ChargeCurrent() override { return limits_.charge_current_a; }
    double DischargeCurrent() override { return limits_.discharge_current_a; }
    std::string Stage() override { return std::string(limits_.stage); }
    std::string ChargeReason() override { return std::string(limits_.charge_reason); }
    std::string DischargeReason() override { return std::string(limits_.discharge_reason); }

    const Pack& pack_;
    bool configured_ = false;
    ChargeLimits limits_;
};

}  // namespace cellkeeper::api
