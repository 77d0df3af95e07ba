#pragma once

#include <bit>

namespace cellkeeper::sim::bq769x2 {

/// A slot is a cell input's place in the registers and masks. Slots count from 1.
inline constexpr unsigned max_slots = 16;

constexpr unsigned bit_of(unsigned slot) {
    return 1U << (slot - 1);
}

constexpr bool has_slot(unsigned mask, unsigned slot) {
    return (mask & bit_of(slot)) != 0;
}

/// What tells the parts apart.
struct Model {
    unsigned valid_slots = 0;
    unsigned device_number = 0;

    [[nodiscard]] constexpr unsigned top_slot() const { return std::bit_width(valid_slots); }
};

inline constexpr Model bq76942{.valid_slots = 0x03FF, .device_number = 0x7694};
inline constexpr Model bq76952{.valid_slots = 0xFFFF, .device_number = 0x7695};
// TI publishes no device number for these, so theirs are made up.
inline constexpr Model bq76922{.valid_slots = 0x001F, .device_number = 0xE022};
inline constexpr Model bq769142{.valid_slots = 0xAFFF, .device_number = 0xE142};
inline constexpr Model bq76972{.valid_slots = 0xFFFF, .device_number = 0xE072};

}  // namespace cellkeeper::sim::bq769x2
