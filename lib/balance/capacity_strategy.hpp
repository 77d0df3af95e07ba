#pragma once

#include <optional>

#include "balance/strategy.hpp"

namespace cellkeeper {

/// Bleeds off each cell's lead in charge at the last open-circuit reading, as TI's gauges do.
class CapacityStrategy final : public Strategy {
public:
    void propose(const Situation& situation, std::span<Wish> wishes) override;

private:
    void track_storage(const Situation& situation);
    [[nodiscard]] std::optional<Reason> objection(const Situation& situation) const;

    Instant last_seen_;
    std::optional<Instant> resting_full_since_;
    bool stored_ = false;
};

}  // namespace cellkeeper
