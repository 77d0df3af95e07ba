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
    void enforce(const Sample& sample);

private:
    void send(bool may_release);

    Subcommands& chip_;
    bool drives_fets_;
    bool is_low_side_;
    FetBlocks blocks_;
    // A trip or a body diode can hide an order that was lost, so a new one is sent several times.
    unsigned repeats_left_ = 0;
    bool is_releasing_ = false;
};

}  // namespace cellkeeper::bq769x2
