#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "chips/common/subcommands.hpp"

namespace cellkeeper {

/// A little-endian value in data memory or a register, under TI's name for it.
struct Field {
    std::string_view name;
    std::uint16_t address = 0;
    std::size_t size = 1;
};

/// What some bits of a field are to be. The other bits stay as the chip has them.
struct Setting {
    Field field;
    std::uint32_t value = 0;
    std::uint32_t mask = 0xFFFFFFFF;
};

/// A setting of the given bits, all to 1 or all to 0.
constexpr Setting flag(const Field& field, std::uint32_t bits, bool on = true) {
    return {field, on ? bits : 0, bits};
}

/// A field's two's-complement form of a signed value.
constexpr Setting signed_setting(const Field& field, long value) {
    return {field, static_cast<std::uint32_t>(value)};
}

/// Gives a field's value, on a chip or as it is planned.
using FieldReader = std::function<std::uint32_t(const Field&)>;

/// Reads data memory. It keeps each block that it has read, so use it only briefly.
FieldReader reader_of(Subcommands& chip);

/// What a chip would hold after these settings, in their order. Other bits are 0.
FieldReader reader_of(std::vector<Setting> settings);

inline void append(std::vector<Setting>& settings, const std::vector<Setting>& more) {
    settings.insert(settings.end(), more.begin(), more.end());
}

/// Whole values for the fields in which the chip differs from `wanted`, which may name a field
/// more than once.
std::vector<Setting> differences(std::span<const Setting> wanted, const FieldReader& read);
std::vector<Setting> differences(Subcommands& chip, std::span<const Setting> wanted);

std::uint32_t read_field(Subcommands& chip, const Field& field);

/// Only in CONFIG_UPDATE.
void write_field(Subcommands& chip, const Setting& whole_value);

}  // namespace cellkeeper
