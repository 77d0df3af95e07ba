#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace cellkeeper {

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;

constexpr std::uint16_t le_u16(ByteView bytes, std::size_t offset = 0) {
    return static_cast<std::uint16_t>(bytes[offset] | bytes[offset + 1] << 8U);
}

constexpr std::int16_t le_i16(ByteView bytes, std::size_t offset = 0) {
    return static_cast<std::int16_t>(le_u16(bytes, offset));
}

constexpr std::int32_t le_i32(ByteView bytes, std::size_t offset = 0) {
    return static_cast<std::int32_t>(le_u16(bytes, offset) |
                                     std::uint32_t{le_u16(bytes, offset + 2)} << 16U);
}

constexpr std::uint16_t be_u16(ByteView bytes, std::size_t offset = 0) {
    return static_cast<std::uint16_t>(bytes[offset] << 8U | bytes[offset + 1]);
}

/// The low `size` bytes of a value, most significant first.
inline Bytes be_bytes(std::size_t size, std::uint32_t value) {
    Bytes bytes;
    while (size-- > 0) {
        bytes.push_back(static_cast<std::uint8_t>(value >> (8 * size)));
    }
    return bytes;
}

/// Of up to four bytes, least significant first.
constexpr std::uint32_t le_value(ByteView bytes) {
    std::uint32_t value = 0;
    for (std::size_t index = 0; index < bytes.size() && index < 4; ++index) {
        value |= std::uint32_t{bytes[index]} << (8 * index);
    }
    return value;
}

/// The low `Size` bytes of a value, least significant first.
template <std::size_t Size>
constexpr std::array<std::uint8_t, Size> le_bytes(std::uint32_t value) {
    std::array<std::uint8_t, Size> bytes{};
    for (std::size_t index = 0; index < Size; ++index) {
        bytes[index] = static_cast<std::uint8_t>(value >> (8 * index));
    }
    return bytes;
}

constexpr bool has_any(unsigned word, unsigned bits) {
    return (word & bits) != 0;
}

}  // namespace cellkeeper
