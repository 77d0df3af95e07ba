#pragma once

#include <optional>

#include "balance/policy.hpp"
#include "control/pack_model.hpp"
#include "control/status.hpp"

namespace cellkeeper {

/// Strategy `chip`: the rule that the chip is to balance by, for as long as it may.
///
/// The chip keeps the temperature limits itself. Taking the rule away opens its FETs for a moment,
/// so that happens only if it goes on bleeding while the host doubts the readings or the wiring,
/// or while a cell is high enough to overload its switch. A gauge takes no rule.
class Delegation {
public:
    void set_policy(const Policy& policy, const PackModel& model);

    /// Call it after every poll.
    void review(const PackStatus& status, const PackModel& model, Instant now);

    /// Call it instead when the chip answers but does not measure, or refuses its settings: it
    /// would bleed by old readings, or unwatched.
    void note_no_readings(Instant now);

    [[nodiscard]] std::optional<AutonomousRule> rule() const {
        return doubted_at_ ? std::nullopt : rule_;
    }

private:
    std::optional<AutonomousRule> rule_;
    unsigned polls_in_breach_ = 0;
    std::optional<Instant> doubted_at_;  ///< while the rule is withdrawn: the latest doubt
};

}  // namespace cellkeeper
