#pragma once

#include <optional>
#include <string>

#include "bridge/can/frames.hpp"

namespace cellkeeper {
class Reader;
}

namespace cellkeeper::bridge {

struct CanSettings {
    std::string interface;  ///< such as "can0", or the path of a Unix socket that stands in for one
    can::Protocol protocol = can::Protocol::pylontech;
    std::string battery;        ///< empty: the only one
    double zero_current_a = 0;  ///< sent in place of 0, for an inverter that ignores that
};

/// Empty if the file has no such table.
std::optional<CanSettings> read_can_settings(const Reader& can);

}  // namespace cellkeeper::bridge
