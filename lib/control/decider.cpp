#include "control/decider.hpp"

#include <algorithm>

namespace cellkeeper {

Decider::Decider(const PackModel& model, const Policy& policy)
    : model_(model),
      policy_(policy),
      strategy_(make_strategy(policy.strategy)),
      activity_(model.capacity_ah),
      turns_(model.cell_count),
      guard_(model.circuit, model.cell_count, model.cells_per_chip),
      wishes_(model.cell_count),
      bleed_currents_a_(model.cell_count) {}

void Decider::set_policy(const Policy& policy) {
    if (policy != policy_) {
        policy_ = policy;
        // Its hysteresis would carry on a run that the new limits might not have started.
        strategy_ = make_strategy(policy.strategy);
    }
}

CellSet Decider::decide(const Sample& sample, Instant now, PackStatus& status) {
    expire_request(now, status);
    activity_.observe(sample.current_a, policy_.max_current_a);
    status.inhibitors = guard_.review(sample, policy_, now);
    track_settling(sample, now);
    propose(sample, status.estimate, now);

    const bool pausing =
        !request_ && !settled_.younger_than(from_seconds(policy_.bleed_time_s), now);
    status.wanted = {};
    for (std::size_t cell = 0; cell < wishes_.size(); ++cell) {
        Wish& wish = wishes_[cell];
        status.remaining_s[cell] = wish.wanted() ? wish.remaining_s : 0;
        if (wish.wanted()) {
            status.wanted.insert(cell);
            wish.reason = pausing ? Reason::settling : wish.reason;
        }
        status.reasons[cell] = wish.reason;
    }

    const bool was_bleeding = !admitted_.empty();
    admitted_ = guard_.admit(turns_.queue(wishes_, now), sample, policy_, status.reasons);
    turns_.record(admitted_, now);
    if (was_bleeding && admitted_.empty()) {
        settled_.begin_quiet(now);
    }
    return admitted_;
}

void Decider::skip(Instant now, PackStatus& status) {
    expire_request(now, status);
    settled_.forget();
    admitted_ = {};
}

void Decider::expire_request(Instant now, PackStatus& status) {
    if (request_ && (now >= request_->expires_at || policy_.strategy == StrategyKind::chip)) {
        request_.reset();
    }
    status.requested = request_ ? request_->cells : CellSet{};
}

void Decider::track_settling(const Sample& sample, Instant now) {
    if (sample.alarms.overlaps({Alarm::wiring, Alarm::implausible_reading})) {
        settled_.forget();
    } else if (!admitted_.empty() || !sample.bleeding.empty() || !activity_.low_current()) {
        settled_.disturb();
    } else {
        const Duration settle_time =
            std::max(from_seconds(policy_.settle_time_s), model_.timing.settle);
        settled_.offer(sample.cell_voltages_v, settle_time, now);
    }
}

void Decider::propose(const Sample& sample, const Estimate& estimate, Instant now) {
    if (request_) {
        const Wish requested{.reason = Reason::requested,
                             .remaining_s = to_seconds(request_->expires_at - now)};
        for (std::size_t cell = 0; cell < wishes_.size(); ++cell) {
            wishes_[cell] =
                request_->cells.contains(cell) ? requested : Wish{Reason::not_requested};
        }
    } else if (policy_.mode == Mode::off) {
        std::ranges::fill(wishes_, Wish{Reason::mode_off});
    } else {
        for (std::size_t cell = 0; cell < wishes_.size(); ++cell) {
            bleed_currents_a_[cell] =
                model_.mean_bleed_current_a(cell, sample.cell_voltages_v[cell]);
        }
        strategy_->propose(
            {policy_, activity_, settled_.voltages_v(), estimate, bleed_currents_a_, now}, wishes_);
    }
}

}  // namespace cellkeeper
