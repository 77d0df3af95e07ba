#pragma once

#include <initializer_list>
#include <string_view>

#include "chips/setup.hpp"

namespace cellkeeper {

/// Throws SetupError if the setup asks for something by one of these keys, which the part lacks.
void refuse_keys(const ChipSetup& setup, std::initializer_list<std::string_view> keys);

}  // namespace cellkeeper
