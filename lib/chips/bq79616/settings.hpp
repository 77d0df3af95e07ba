#pragma once

#include <vector>

#include "chips/chain/chain.hpp"
#include "chips/part.hpp"

namespace cellkeeper::bq79616 {

/// Throws SetupError.
std::vector<ChainSetting> settings_for(const PartTraits& part, const ChipSetup& setup);

}  // namespace cellkeeper::bq79616
