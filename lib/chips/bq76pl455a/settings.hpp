#pragma once

#include <vector>

#include "chips/chain/chain.hpp"
#include "chips/part.hpp"

namespace cellkeeper::bq76pl455a {

/// Whether the host can pulse the base chip's WAKEUP pin.
enum class WakeLine { absent, wired };

/// Each chip's CHANNELS: its cells, its thermistors, its die and its module.
std::vector<std::uint32_t> channels_for(const PartTraits& part, const ChipSetup& setup);

/// Also those that keep the factory's value, as a used board's EEPROM may hold anything.
/// Throws SetupError.
std::vector<ChainSetting> settings_for(const PartTraits& part, const ChipSetup& setup,
                                       WakeLine wake_line);

}  // namespace cellkeeper::bq76pl455a
