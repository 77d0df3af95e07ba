#include "bridge/venus/venus_outlet.hpp"

#include <algorithm>

namespace cellkeeper::bridge {

void VenusOutlet::show(const Pack& pack) {
    if (const auto service = services_.find(pack.name); service != services_.end()) {
        service->second.show(pack);
    } else {
        services_.try_emplace(pack.name, loop_, kind_, pack, free_instance(), names_);
    }
}

std::int32_t VenusOutlet::free_instance() const {
    std::int32_t instance = settings_.device_instance;
    const auto has_it = [&](const auto& entry) { return entry.second.own_instance() == instance; };
    while (std::ranges::any_of(services_, has_it)) {
        ++instance;
    }
    return instance;
}

}  // namespace cellkeeper::bridge
