#include "balance/strategy.hpp"

#include <utility>

#include "balance/adaptive_strategy.hpp"
#include "balance/capacity_strategy.hpp"
#include "balance/chip_strategy.hpp"
#include "balance/threshold_strategy.hpp"
#include "balance/voltage_strategy.hpp"

namespace cellkeeper {

std::unique_ptr<Strategy> make_strategy(StrategyKind kind) {
    switch (kind) {
    case StrategyKind::threshold:
        return std::make_unique<ThresholdStrategy>();
    case StrategyKind::voltage:
        return std::make_unique<VoltageStrategy>();
    case StrategyKind::capacity:
        return std::make_unique<CapacityStrategy>();
    case StrategyKind::adaptive:
        return std::make_unique<AdaptiveStrategy>();
    case StrategyKind::chip:
        return std::make_unique<ChipStrategy>();
    }
    std::unreachable();
}

std::optional<Reason> excluded_flow(const Situation& situation) {
    const Flow flow = situation.activity.flow();
    if (flow == Flow::charging && !situation.policy.when_charging) {
        return Reason::charging_excluded;
    }
    if (flow == Flow::resting && !situation.policy.when_resting) {
        return Reason::resting_excluded;
    }
    if (flow == Flow::discharging && !situation.policy.when_discharging) {
        return Reason::discharging;
    }
    return std::nullopt;
}

std::optional<Reason> objection_to_voltages(const Situation& situation) {
    if (situation.activity.flow() == Flow::discharging) {
        return Reason::discharging;
    }
    if (const auto excluded = excluded_flow(situation)) {
        return excluded;
    }
    if (!situation.activity.low_current()) {
        return Reason::current_too_high;
    }
    if (situation.settled_voltages_v.empty()) {
        return Reason::settling;
    }
    return std::nullopt;
}

}  // namespace cellkeeper
