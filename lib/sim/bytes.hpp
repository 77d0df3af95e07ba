#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace cellkeeper::sim {

/// What a host gets where a chip defines nothing. Not 0, which would pass for a value.
inline constexpr std::uint8_t junk = 0xB7;

/// Index 0 is the least significant byte; a negative value is in two's complement.
constexpr std::uint8_t byte_of(std::int64_t value, std::size_t index) {
    return static_cast<std::uint8_t>(value >> (8 * index));
}

constexpr unsigned with_byte(unsigned word, std::size_t index, std::uint8_t byte) {
    return (word & ~(0xFFU << (8 * index))) | (unsigned{byte} << (8 * index));
}

constexpr unsigned bit_if(bool condition, unsigned bit) {
    return condition ? bit : 0;
}

/// Rounded into a 16-bit register, at whose ends it stays.
inline int signed_word(double value) {
    return static_cast<int>(std::lround(std::clamp(value, -32768.0, 32767.0)));
}

inline int unsigned_word(double value) {
    return static_cast<int>(std::lround(std::clamp(value, 0.0, 65535.0)));
}

}  // namespace cellkeeper::sim
