#pragma once

#include "chips/common/subcommands.hpp"
#include "chips/monitor.hpp"

namespace cellkeeper::bq769x2 {

/// Holds FETs open for the owner. The chip does not tell what is blocked, so an order is repeated
/// while the FETs do not follow it. Unless the setup enables the FETs, it sends nothing (S6).
class FetBlocker {
public:
    FetBlocker(Subcommands& chip, const ChipSetup& setup);

    void set(FetBlocks blocks);
    [[nodiscard]] FetBlocks blocks() const { return blocks_; }

    /// After a start, which may have undone the blocks.
    void restart();

    /// Call it at every poll.
    void enforce(bool charge_fet_on, bool discharge_fet_on);

private:
    void send(bool may_release);

    Subcommands& chip_;
    bool drives_fets_;
    bool is_low_side_;
    FetBlocks blocks_;
    unsigned repeats_left_ = 0;  ///< a FET that stays open after them has tripped
};

}  // namespace cellkeeper::bq769x2
