#pragma once

#include "bridge/venus/battery_service.hpp"
#include "bridge/venus/venus_settings.hpp"

namespace cellkeeper::bridge {

/// Shows each pack as a battery service of Venus OS.
class VenusOutlet final : public Outlet {
public:
    VenusOutlet(Loop& loop, BusKind kind, VenusSettings settings)
        : loop_(loop), kind_(kind), settings_(settings) {}

    void show(const Pack& pack) override;
    void forget(const std::string& name) override { services_.erase(name); }

private:
    [[nodiscard]] std::int32_t free_instance() const;

    Loop& loop_;
    BusKind kind_;
    VenusSettings settings_;
    std::map<std::string, BatteryService> services_;
};

}  // namespace cellkeeper::bridge
