#pragma once

#include <cstdint>
#include <string_view>

#include "chips/common/subcommands.hpp"
#include "chips/setup.hpp"

namespace cellkeeper {

/// Reads DEVICE_NUMBER, which harms no TI monitor, and throws DeviceError (wrong_chip) unless it
/// suits the part. TI publishes only some numbers: the other parts may report anything that is not
/// one of those.
std::uint16_t identify(Subcommands& chip, std::string_view part, const ChipSetup& setup);

}  // namespace cellkeeper
