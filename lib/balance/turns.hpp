#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "balance/strategy.hpp"
#include "core/cell_set.hpp"
#include "core/clock.hpp"

namespace cellkeeper {

/// Fair turns for when more cells want to bleed than may.
class Turns {
public:
    static constexpr Duration turn_length = 10s;

    explicit Turns(std::size_t cell_count) : last_served_(cell_count, Instant::min()) {}

    /// The wanted cells in the order of their claim: those in mid-turn, then the longest waiting.
    /// The result is good until the next call.
    [[nodiscard]] std::span<const std::size_t> queue(std::span<const Wish> wishes, Instant now);

    /// Call it at every poll with the cells that were let through.
    void record(const CellSet& served, Instant now);

private:
    [[nodiscard]] bool turn_is_over(Instant now) const;

    std::vector<Instant> last_served_;
    std::vector<std::size_t> queue_;
    CellSet serving_;
    Instant turn_began_;
};

}  // namespace cellkeeper
