#pragma once

#include <cstdint>
#include <optional>

namespace cellkeeper {
class Reader;
}

namespace cellkeeper::bridge {

struct VenusSettings {
    /// The first pack's; the others count up from it. Venus prefers the battery monitor with the
    /// lowest instance, so it lies above those of Victron's own.
    std::int32_t device_instance = 1000;
};

/// Empty if the file has no such table.
std::optional<VenusSettings> read_venus_settings(const Reader& venus);

}  // namespace cellkeeper::bridge
