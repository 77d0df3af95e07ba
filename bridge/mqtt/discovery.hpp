#pragma once

#include <map>
#include <string>
#include <vector>

#include "bridge/core/overview.hpp"
#include "bridge/mqtt/settings.hpp"

namespace cellkeeper::bridge::mqtt {

/// All of a pack that its discovery depends on.
struct Layout {
    std::string pack;
    std::string model;
    std::size_t cell_count = 0;
    std::size_t thermistor_count = 0;
    bool is_bank = false;
    bool has_limits = false;
    bool measures_current = true;
    std::vector<Control> controls;

    bool operator==(const Layout&) const = default;
};

/// Each entity's platform, by its key.
using Entities = std::map<std::string, std::string>;

/// The Home Assistant discovery messages that lead from the earlier entities to the layout's.
std::vector<std::string> discovery_documents(const MqttSettings& settings, const Layout& layout,
                                             const Entities& earlier);

/// Empty for anything but a discovery message.
Entities entities_in(const std::string& document);
std::size_t count_thermistors(const Entities& entities);

}  // namespace cellkeeper::bridge::mqtt
