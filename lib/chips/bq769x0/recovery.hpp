#pragma once

#include <cstdint>
#include <optional>

#include "core/clock.hpp"

namespace cellkeeper::bq769x0 {

/// The chip latches every fault and never turns a FET back on. This decides when the host does.
class Recovery {
public:
    /// Whether every cell is well clear of each trip.
    struct Margins {
        bool below_overvoltage = false;
        bool above_undervoltage = false;
    };

    /// `overcurrent_wait` is the time from the first current trip to the next try.
    explicit Recovery(Duration overcurrent_wait) : overcurrent_(overcurrent_wait) {}

    /// Call it at every poll. Returns the bits of SYS_STAT to clear now.
    std::uint8_t flags_to_clear(std::uint8_t sys_stat, Margins margins, Instant now);

    /// The bits of SYS_CTRL2 that no latched fault forbids.
    static std::uint8_t fets_allowed(std::uint8_t sys_stat);

private:
    /// For a fault whose cause cannot be seen: each repeat doubles the wait before the next try.
    class Retry {
    public:
        explicit Retry(Duration first_wait) : first_wait_(first_wait) {}
        bool is_due(bool latched, Instant now);

    private:
        Duration first_wait_;
        Duration wait_{};
        std::optional<Instant> due_at_;
        std::optional<Instant> cleared_at_;
    };

    Retry internal_{3s};
    Retry overcurrent_;
};

}  // namespace cellkeeper::bq769x0
