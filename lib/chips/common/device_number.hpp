#pragma once

#include <cstdint>
#include <string_view>

#include "chips/common/subcommands.hpp"
#include "chips/family.hpp"

namespace cellkeeper {

/// Reads DEVICE_NUMBER, which harms no TI monitor, and throws DeviceError (wrong_chip) unless it
/// suits the part. TI publishes only some numbers: the other parts may report anything that is not
/// one of those.
std::uint16_t identify(Subcommands& chip, std::string_view part, const ChipSetup& setup);

/// The start of an inventory: the family's part with this chip's number, or else `likeliest`.
Inventory identify_part(const Family& family, Subcommands& chip, std::string_view likeliest);

}  // namespace cellkeeper
