#pragma once

#include <memory>
#include <optional>
#include <span>

#include "balance/activity.hpp"
#include "balance/policy.hpp"
#include "balance/reason.hpp"
#include "core/clock.hpp"
#include "core/estimate.hpp"

namespace cellkeeper {

/// What a strategy may base its proposal on.
struct Situation {
    const Policy& policy;
    const Activity& activity;
    /// The latest reading taken at low current with every bleeder off; empty until there is one.
    std::span<const double> settled_voltages_v;
    const Estimate& estimate;
    /// What each cell's bleeder would draw now, on average.
    std::span<const double> bleed_currents_a;
    Instant now;
    /// The latest reading with every bleeder off, at any current and unconfirmed: enough to hold a
    /// cell back, not to choose one.
    std::span<const double> quiet_voltages_v;
};

/// A strategy's word on one cell.
struct Wish {
    Reason reason = Reason::no_data;
    double urgency = 0;            ///< orders the cells that have waited equally long
    double remaining_s = unknown;  ///< of bleeding, where that is known

    [[nodiscard]] bool wanted() const { return calls_for_bleeding(reason); }
};

/// Proposes which cells should bleed. Turns, limits and cutoffs are not its business.
class Strategy {
public:
    virtual ~Strategy() = default;

    /// Called at every poll, with one wish per cell to fill in.
    virtual void propose(const Situation& situation, std::span<Wish> wishes) = 0;
};

std::unique_ptr<Strategy> make_strategy(StrategyKind kind);

/// Why the policy allows no bleeding while the current flows as it does, if that is so.
std::optional<Reason> excluded_flow(const Situation& situation);

/// Why no strategy that goes by voltage may bleed now, if that is so.
std::optional<Reason> objection_to_voltages(const Situation& situation);

/// Readings come in whole steps, so they often equal a limit; rounding must not decide then.
constexpr bool exceeds(double voltage_v, double limit_v) {
    return voltage_v > limit_v + 1e-7;
}

}  // namespace cellkeeper
