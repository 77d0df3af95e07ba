#pragma once

#include <optional>
#include <string>

#include "core/clock.hpp"

namespace cellkeeper {

/// A time that means something to a later process, on a board without a real-time clock.
struct Moment {
    std::string boot_id;  ///< empty if the kernel will not say
    double since_boot_s = 0;
    double since_epoch_s = 0;

    static Moment now();

    [[nodiscard]] bool in_same_boot_as(const Moment& earlier) const;
    /// The most time that may have passed; absent if nobody can know.
    [[nodiscard]] std::optional<Duration> longest_since(const Moment& earlier) const;
    /// The time that has surely passed, whatever the wall clock does.
    [[nodiscard]] Duration shortest_since(const Moment& earlier) const;
};

}  // namespace cellkeeper
