#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "balance/guard.hpp"
#include "balance/packing.hpp"
#include "balance/strategy.hpp"

namespace cellkeeper {

/// Orders cells whose bleed times are known. A pack gains capacity only as its fullest cell comes
/// down, so the excess is taken off from the top, each slice in the least time.
class Scheduler {
public:
    static constexpr Duration shortest_turn = 5s;
    static constexpr Duration longest_turn = 5min;
    /// How much work is planned at once.
    static constexpr Duration horizon = 2h;

    /// The guard, and what it judges by.
    struct Limits {
        const Guard& guard;
        const Sample& sample;
        const Policy& policy;
    };

    /// The wanted cells, those of this turn first. Each must have its remaining time, and its
    /// excess as its urgency. The result is good until the next call.
    [[nodiscard]] std::span<const std::size_t> queue(std::span<const Wish> wishes,
                                                     const Limits& limits, Instant now);

    /// Call it with the cells of that queue that were let through.
    void record(const CellSet& served);

    /// The next queue is planned afresh.
    void end_turn() { turn_ends_ = Instant::min(); }

private:
    void plan(std::span<const Wish> wishes, const Limits& limits, Instant now);
    void pack(std::span<const Wish> wishes, std::span<const double> times_s, Room room,
              const Limits& limits);

    std::vector<std::size_t> queue_;
    CellSet wanted_;
    CellSet serving_;
    Instant turn_ends_ = Instant::min();
};

}  // namespace cellkeeper
