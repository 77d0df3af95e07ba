#pragma once

#include <cstdint>

#include "transport/bytes.hpp"

namespace cellkeeper {

/// The reflected polynomial 0xA001. It is sent low byte first, so a whole frame gives 0.
constexpr std::uint16_t crc16(ByteView bytes, std::uint16_t seed) {
    unsigned crc = seed;
    for (const std::uint8_t byte : bytes) {
        crc ^= byte;
        for (int bit = 0; bit < 8; ++bit) {
            crc = (crc & 1U) != 0 ? (crc >> 1U) ^ 0xA001U : crc >> 1U;
        }
    }
    return static_cast<std::uint16_t>(crc);
}

}  // namespace cellkeeper
