#pragma once

#include <cstdint>
#include <vector>

#include "sim/bytes.hpp"

namespace cellkeeper::sim {

/// A run of little-endian data memory, read by TI's names for its types.
class MemoryImage {
public:
    MemoryImage(unsigned first_address, std::size_t size, std::uint8_t filling)
        : first_address_(first_address), bytes_(size, filling) {}

    [[nodiscard]] const std::vector<std::uint8_t>& bytes() const { return bytes_; }

    [[nodiscard]] std::uint8_t u1(unsigned address) const {
        return bytes_[address - first_address_];
    }
    [[nodiscard]] unsigned u2(unsigned address) const {
        return u1(address) + 256U * u1(address + 1);
    }
    [[nodiscard]] int i1(unsigned address) const { return static_cast<std::int8_t>(u1(address)); }
    [[nodiscard]] int i2(unsigned address) const { return static_cast<std::int16_t>(u2(address)); }

    /// Bits `high` to `low` of a byte.
    [[nodiscard]] unsigned field(unsigned address, unsigned high, unsigned low) const {
        return (u1(address) & ((2U << high) - 1)) >> low;
    }
    [[nodiscard]] bool bit(unsigned address, unsigned position) const {
        return field(address, position, position) != 0;
    }

    [[nodiscard]] unsigned get(unsigned address, unsigned count) const {
        unsigned value = 0;
        for (unsigned index = 0; index < count; ++index) {
            value = with_byte(value, index, u1(address + index));
        }
        return value;
    }

    void set(unsigned address, unsigned count, std::int64_t value) {
        for (unsigned index = 0; index < count; ++index) {
            bytes_[address - first_address_ + index] = byte_of(value, index);
        }
    }

private:
    unsigned first_address_;
    std::vector<std::uint8_t> bytes_;
};

}  // namespace cellkeeper::sim
