#pragma once

#include <dbus/policy_adaptor.hpp>

#include "bus/changes.hpp"
#include "pack.hpp"

namespace cellkeeper::bus {

class PolicyInterface final : public dbus::Adaptor<org::cellkeeper::Bms1::Policy_adaptor> {
public:
    PolicyInterface(sdbus::IObject& object, Pack& pack);
    virtual ~PolicyInterface() = default;

    /// The settings that have changed since the last call. Reads never wait for it.
    Changes refresh();

private:
    void Update(const std::map<std::string, sdbus::Variant>& settings) override;
    void Reset() override;

    [[nodiscard]] PolicyValue get(const char* property) const;
    void change(const std::map<std::string, PolicyValue>& changes);

// The generated class wants two functions per property; all of them go to the policy schema.
#define CELLKEEPER_SETTING(Type, Name)                          \
    Type Name() override { return std::get<Type>(get(#Name)); } \
    void Name(const Type& value) override { change({{#Name, value}}); }

    CELLKEEPER_SETTING(std::string, Mode)
    CELLKEEPER_SETTING(std::string, Strategy)
    CELLKEEPER_SETTING(double, StartVoltage)
    CELLKEEPER_SETTING(double, StartDelta)
    CELLKEEPER_SETTING(double, StopDelta)
    CELLKEEPER_SETTING(double, MinCellVoltage)
    CELLKEEPER_SETTING(std::uint32_t, MaxCells)
    CELLKEEPER_SETTING(std::uint32_t, MinGap)
    CELLKEEPER_SETTING(double, MinTemperature)
    CELLKEEPER_SETTING(double, MaxTemperature)
    CELLKEEPER_SETTING(double, MaxDieTemperature)
    CELLKEEPER_SETTING(double, MaxCurrent)
    CELLKEEPER_SETTING(bool, WhenCharging)
    CELLKEEPER_SETTING(bool, WhenResting)
    CELLKEEPER_SETTING(bool, WhenDischarging)
    CELLKEEPER_SETTING(double, RestMinCharge)
    CELLKEEPER_SETTING(bool, WhenStored)
    CELLKEEPER_SETTING(double, BleedTime)
    CELLKEEPER_SETTING(double, SettleTime)
#undef CELLKEEPER_SETTING

    sdbus::IObject& exported_;
    Pack& pack_;
    std::vector<PolicyValue> announced_;
};

}  // namespace cellkeeper::bus
