#pragma once

#include <deque>
#include <map>

#include "faults/catalogue.hpp"
#include "faults/checker.hpp"

namespace cellkeeper::faults {

/// A schedule of overlapping faults. Each strikes at a moment, or some transfers after it.
class Storm {
public:
    Storm(World& world, Checker& checker, Dice& dice)
        : world_(world), checker_(checker), dice_(dice) {}

    /// Draws the faults. Returns when the last of them will have ended.
    Instant brew();

    /// When run_due() next has work.
    [[nodiscard]] Instant next_event() const;

    /// Both may throw Killed.
    void run_due();
    void before_transfer();

    /// Drops what has not struck, and ends what has.
    void clear();

private:
    struct Planned {
        const Fault* fault;
        std::size_t transfers_left;
        Duration lasts;
    };

    void strike(const Planned& planned);
    void repair_first();

    World& world_;
    Checker& checker_;
    Dice& dice_;
    std::multimap<Instant, Planned> planned_;
    std::deque<Planned> counting_;  ///< only the first one counts down
    std::multimap<Instant, std::pair<const Fault*, Fault::Repair>> repairs_;
};

}  // namespace cellkeeper::faults
