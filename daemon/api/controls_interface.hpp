#pragma once

#include <dbus/controls_adaptor.hpp>

#include "daemon/api/changes.hpp"
#include "daemon/packs/pack.hpp"

namespace cellkeeper::api {

class ControlsInterface final : public dbus::Adaptor<org::cellkeeper::Bms1::Controls_adaptor> {
public:
    ControlsInterface(sdbus::IObject& object, const Pack& pack);
    virtual ~ControlsInterface() = default;

    /// Only a reload changes them.
    Changes refresh();

private:
    using SettingRow = sdbus::Struct<std::string, double, double, std::vector<std::string>>;

    std::vector<SettingRow> Settings() override;
    bool CanBalance() override { return !pack_.config().hardware.part->traits().is_gauge(); }

    const Pack& pack_;
    std::uint64_t reloads_;
};

}  // namespace cellkeeper::api
