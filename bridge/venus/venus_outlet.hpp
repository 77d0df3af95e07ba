#pragma once

#include "bridge/venus/battery_service.hpp"
#include "bridge/venus/venus_settings.hpp"

namespace cellkeeper::bridge {

/// Shows each pack and bank as a battery service of Venus OS.
class VenusOutlet final : public Outlet {
public:
    VenusOutlet(Loop& loop, BusKind kind, VenusSettings settings,
                const std::filesystem::path& state_dir)
        : loop_(loop), kind_(kind), settings_(settings), names_(loop, state_dir) {}

    void show(const Pack& pack) override;
    void forget(const std::string& name) override { services_.erase(name); }

private:
    [[nodiscard]] std::int32_t free_instance() const;

    Loop& loop_;
    BusKind kind_;
    VenusSettings settings_;
    CustomNames names_;
    std::map<std::string, BatteryService> services_;
};

}  // namespace cellkeeper::bridge
