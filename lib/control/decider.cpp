#include "control/decider.hpp"

#include <algorithm>
#include <cmath>

namespace cellkeeper {

Decider::Decider(const PackModel& model, const Policy& policy)
    : model_(model),
      policy_(policy),
      strategy_(make_strategy(policy.strategy)),
      activity_(model.capacity_ah),
      settled_(model.poll_interval, model.timing.settle),
      turns_(model.cell_count),
      guard_(model.circuit, model.chips),
      wishes_(model.cell_count),
      bleed_currents_a_(model.cell_count) {}

void Decider::set_policy(const Policy& policy) {
    if (policy != policy_) {
        policy_ = policy;
        // Start a new strategy, or the old one's hysteresis would go on with bleeding that the new
        // policy might not have started.
        strategy_ = make_strategy(policy.strategy);
        scheduler_.end_turn();
    }
}

CellSet Decider::decide(const Sample& sample, Instant now, PackStatus& status) {
    expire_request(now, status);
    if (model_.measures_current) {
        activity_.observe(sample.current_a, policy_.max_current_a);
    } else {
        activity_.note_no_sensor();
    }
    status.inhibitors = guard_.review(sample, policy_, now);
    track_settling(sample, now);
    propose(sample, status.estimate, now);
    report_wishes(status);

    const bool was_bleeding = !admitted_.empty();
    const bool by_charge = goes_by_charge();
    if (status.wanted.empty() || needs_pause(by_charge, now)) {
        std::ranges::replace_if(status.reasons, calls_for_bleeding, Reason::settling);
        admitted_ = guard_.admit({}, sample, policy_, status.reasons);
    } else if (by_charge) {
        const auto queue = scheduler_.queue(wishes_, {guard_, sample, policy_}, now);
        admitted_ = guard_.admit(queue, sample, policy_, status.reasons);
        scheduler_.record(admitted_);
    } else {
        admitted_ = guard_.admit(turns_.queue(wishes_, now), sample, policy_, status.reasons);
    }
    turns_.record(admitted_, now);
    if (was_bleeding && admitted_.empty()) {
        settled_.begin_quiet(now);
        quiet_since_ = now;
    }
    return admitted_;
}

void Decider::skip(Instant now, PackStatus& status) {
    expire_request(now, status);
    forget_readings();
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
        forget_readings();
        return;
    }
    if (!admitted_.empty() || !sample.bleeding.empty()) {
        settled_.disturb();
        quiet_since_.reset();
        return;
    }
    const Duration settle_time =
        std::max(from_seconds(policy_.settle_time_s), model_.timing.settle);
    quiet_since_ = quiet_since_.value_or(now);
    if (now - *quiet_since_ >= settle_time) {
        quiet_read_at_ = now;
        quiet_voltages_v_ = sample.cell_voltages_v;
    }
    if (activity_.low_current()) {
        settled_.offer(sample.cell_voltages_v, settle_time, now);
    } else {
        settled_.disturb();
    }
}

void Decider::forget_readings() {
    settled_.forget();
    quiet_since_.reset();
    quiet_read_at_.reset();
    quiet_voltages_v_.clear();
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
        strategy_->propose({policy_, activity_, settled_.voltages_v(), estimate, bleed_currents_a_,
                            now, quiet_voltages_v_},
                           wishes_);
    }
}

void Decider::report_wishes(PackStatus& status) const {
    status.wanted = {};
    for (std::size_t cell = 0; cell < wishes_.size(); ++cell) {
        const Wish& wish = wishes_[cell];
        status.reasons[cell] = wish.reason;
        status.remaining_s[cell] =
            wish.wanted() || is_known(wish.remaining_s) ? wish.remaining_s : 0;
        if (wish.wanted()) {
            status.wanted.insert(cell);
        }
    }
}

/// A strategy that knows every bleed time does not depend on the present voltages.
bool Decider::goes_by_charge() const {
    return !request_ && std::ranges::all_of(wishes_, [](const Wish& wish) {
        return !wish.wanted() || std::isfinite(wish.remaining_s);
    });
}

/// Bleeding by charge pauses only to give the estimator a clean sample, so any current will do.
bool Decider::needs_pause(bool by_charge, Instant now) const {
    const Duration bleed_time = from_seconds(policy_.bleed_time_s);
    if (by_charge) {
        return !quiet_read_at_ || now - *quiet_read_at_ >= bleed_time;
    }
    return !request_ && !settled_.younger_than(bleed_time, now);
}

}  // namespace cellkeeper
