#pragma once

#include <dbus/limits_adaptor.hpp>

#include "daemon/api/changes.hpp"
#include "daemon/packs/bank.hpp"

namespace cellkeeper::api {

/// Of a pack or of a bank.
class LimitsInterface final : public dbus::Adaptor<org::cellkeeper::Bms1::Limits_adaptor> {
public:
    LimitsInterface(sdbus::IObject& object, const Pack& pack);
    LimitsInterface(sdbus::IObject& object, const cellkeeper::Bank& bank);
    virtual ~LimitsInterface() = default;

    /// Takes the latest limits.
    Changes refresh();

private:
    bool Configured() override { return configured_; }
    double ChargeVoltage() override { return limits_.charge_voltage_v; }
    double DischargeVoltage() override { return limits_.discharge_voltage_v; }
    double ChargeCurrent() override { return limits_.charge.current_a; }
    double DischargeCurrent() override { return limits_.discharge.current_a; }
    std::string Stage() override { return stage_; }
    std::string ChargeReason() override { return limits_.charge.reason; }
    std::string DischargeReason() override { return limits_.discharge.reason; }
    bool Held() override { return limits_.is_held; }
    double ValidFor() override { return valid_for_s_; }
    double ChargeValidFor() override { return limits_.charge.valid_for_s; }
    double DischargeValidFor() override { return limits_.discharge.valid_for_s; }
    std::vector<std::string> Cuts() override { return cuts_; }
    bool ChargeWanted() override { return limits_.wants_charge; }
    bool FullChargeWanted() override { return limits_.wants_full_charge; }
    std::string Bank() override { return bank_; }

    // One of the two.
    const Pack* of_pack_ = nullptr;
    const cellkeeper::Bank* of_bank_ = nullptr;

    bool configured_ = false;
    ChargeLimits limits_;
    std::string stage_;
    double valid_for_s_ = 0;
    std::vector<std::string> cuts_;
    std::string bank_;
};

}  // namespace cellkeeper::api
