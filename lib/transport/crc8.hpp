#pragma once

#include <cstdint>
#include <initializer_list>

namespace cellkeeper {

/// Polynomial 0x07, starting from 0, as TI's monitors use it.
constexpr std::uint8_t crc8(std::initializer_list<std::uint8_t> bytes) {
    unsigned crc = 0;
    for (const std::uint8_t byte : bytes) {
        crc ^= byte;
        for (int bit = 0; bit < 8; ++bit) {
            crc = (crc & 0x80U) != 0 ? (crc << 1U) ^ 0x107U : crc << 1U;
        }
    }
    return static_cast<std::uint8_t>(crc);
}

}  // namespace cellkeeper
