#pragma once

#include <cstdint>

#include "trial.hpp"

namespace cellkeeper::bench {

/// A pack and a home, from the seed alone. The odds are fixed: none may change to suit a strategy.
Trial draw_trial(std::uint32_t seed);

}  // namespace cellkeeper::bench
