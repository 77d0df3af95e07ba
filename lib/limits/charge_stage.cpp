#include "limits/charge_stage.hpp"

#include <algorithm>
#include <cmath>

namespace cellkeeper {
namespace {

constexpr Duration finishing_time = 10min;
/// Longer than a motor's start.
constexpr Duration discharging_time = 1min;
constexpr double tail_current_per_h = 0.05;

bool has_lasted(bool condition, std::optional<Instant>& since, Duration time, Instant now) {
    since = condition ? std::optional(since.value_or(now)) : std::nullopt;
    return since && now - *since >= time;
}

}  // namespace

void ChargeStage::update(const PackStatus& status, const LimitSettings& settings, Instant now) {
    const double highest_v = std::ranges::max(status.sample.cell_voltages_v);
    // Short of the charge voltage, or a charger that reads a little high would hold for ever.
    const bool at_top = highest_v >= std::lerp(settings.float_v, settings.charge_v, 0.75);
    const bool balancing = !status.wanted.empty() || !status.sample.bleeding.empty();
    const bool filling = status.sample.current_a > tail_current_per_h * capacity_ah_;
    const bool finished =
        has_lasted(at_top && !balancing && !filling, finished_since_, finishing_time, now);

    if (has_lasted(highest_v < settings.recharge_v, discharged_since_, discharging_time, now)) {
        stage_ = Stage::charging;
    } else if (stage_ == Stage::charging && at_top) {
        stage_ = Stage::holding;
        holding_since_ = now;
    } else if (stage_ == Stage::holding &&
               (finished || to_seconds(now - holding_since_) >= settings.max_hold_s)) {
        stage_ = Stage::floating;
    }
}

void ChargeStage::interrupt() {
    finished_since_.reset();
    discharged_since_.reset();
}

std::string_view ChargeStage::name() const {
    if (stage_ == Stage::charging) {
        return "charging";
    }
    return is_floating() ? "floating" : "holding";
}

}  // namespace cellkeeper
