#pragma once

#include "core/clock.hpp"
#include "sim/bq769x2/data_memory.hpp"

namespace cellkeeper::sim::bq769x2 {

/// SCDL or OCDL: counts a protection's trips, and holds the FETs open after too many. Its settings
/// are a limit, a delay after which a trip is forgotten, a recovery time and a recovery current.
class Latch {
public:
    /// `recovery_bit` of Protection Configuration lets a current release it.
    Latch(const DataMemory& memory, unsigned settings, unsigned recovery_bit)
        : memory_(&memory), settings_(settings), recovery_bit_(recovery_bit) {}

    [[nodiscard]] bool alert() const { return trips_ > 0 && !latched_; }
    [[nodiscard]] bool latched() const { return latched_; }

    /// `tripped` is whether the protection's own fault is set.
    void judge(bool tripped, double current_ma, Instant now);
    void release();

private:
    const DataMemory* memory_;
    unsigned settings_;
    unsigned recovery_bit_;
    unsigned trips_ = 0;
    bool tripped_ = false;
    bool latched_ = false;
    Instant counted_at_;
    Instant recovering_since_ = Instant::max();
};

}  // namespace cellkeeper::sim::bq769x2
