#pragma once

#include <optional>
#include <string>

#include "faults/world.hpp"

namespace cellkeeper::faults {

struct Outcome {
    std::string_view part;
    std::optional<std::string> violation;
    Duration simulated{};
    Tally tally;
};

/// One pack's life under faults. Consecutive seeds take the registry's parts in turn.
Outcome run_trial(std::uint32_t seed, unsigned storms, bool with_log);

}  // namespace cellkeeper::faults
