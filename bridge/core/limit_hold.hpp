#pragma once

#include <optional>

#include "bridge/core/pack.hpp"
#include "core/clock.hpp"

namespace cellkeeper::bridge {

/// Keeps one pack's or bank's limits across a silent daemon, for as long as the daemon allowed.
class LimitHold {
public:
    /// Call it whenever the pack is about to be shown. It may replace the pack's limits.
    void apply_to(Pack& pack, Instant now);
    /// When a current that is being kept runs out; Instant::max() if none is.
    [[nodiscard]] Instant next_expiry() const { return next_expiry_; }

private:
    std::optional<Limits> last_;  ///< as shown
    Instant charge_ends_;
    Instant discharge_ends_;
    Instant next_expiry_ = Instant::max();
};

}  // namespace cellkeeper::bridge
