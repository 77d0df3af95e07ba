#pragma once

#include <dbus/protection_adaptor.hpp>

#include "daemon/api/changes.hpp"
#include "daemon/packs/pack.hpp"

namespace cellkeeper::api {

class ProtectionInterface final : public dbus::Adaptor<org::cellkeeper::Bms1::Protection_adaptor> {
public:
    ProtectionInterface(sdbus::IObject& object, const Pack& pack);
    virtual ~ProtectionInterface() = default;

    /// Takes the pack's latest status.
    Changes refresh();

private:
    bool Known() override { return known_; }
    std::map<std::string, double> Trips() override;
    std::vector<std::string> Warnings() override { return warnings_; }

    const Pack& pack_;
    bool known_ = false;
    cellkeeper::Trips trips_;
    std::vector<std::string> warnings_;
};

}  // namespace cellkeeper::api
