#pragma once

#include <functional>
#include <span>
#include <string_view>

#include "faults/world.hpp"

namespace cellkeeper::faults {

/// Thrown through the driver and the controller, which get no chance to tidy up.
struct Killed {
    Duration unnoticed_for{};   ///< until the safe stop runs
    bool by_power_cut = false;  ///< then none does
};

struct Fault {
    /// Ends the fault; empty for one that is over at once.
    using Repair = std::function<void()>;

    std::string_view name;
    Repair (*strike)(World& world, Dice& dice);
};

/// What can happen to a pack of this kind.
std::span<const Fault> catalogue(Kind kind);

}  // namespace cellkeeper::faults
