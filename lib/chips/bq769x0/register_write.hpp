#pragma once

#include <array>
#include <cstdint>

#include <fmt/core.h>

#include "chips/common/data_memory.hpp"
#include "transport/register_link.hpp"

namespace cellkeeper::bq769x0 {

/// Writes a whole register and reads it back (S8), but for the bits that the chip changes itself.
inline void write_verified(RegisterLink& link, const Field& field, std::uint32_t value,
                           std::uint32_t chips_own_bits = 0) {
    const auto address = static_cast<std::uint8_t>(field.address);
    link.retry([&] {
        std::array<std::uint8_t, 1> kept{};
        link.write_once(address, le_bytes<1>(value));
        link.read_once(address, kept);
        if (has_any(kept[0] ^ value, ~chips_own_bits)) {
            throw DeviceError(DeviceFault::corrupt,
                              fmt::format("the chip did not keep the value written to {}: check "
                                          "the wiring, and remove any second bus master",
                                          field.name));
        }
    });
}

}  // namespace cellkeeper::bq769x0
