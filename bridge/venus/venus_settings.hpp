#pragma once

#include <cstdint>
#include <optional>

namespace cellkeeper {
class Reader;
}

namespace cellkeeper::bridge {

struct VenusSettings {
    std::int32_t device_instance = 1;  ///< the first pack's; the others count up from it
};

/// Empty if the file has no such table.
std::optional<VenusSettings> read_venus_settings(const Reader& venus);

}  // namespace cellkeeper::bridge
