#include "faults/clients.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "faults/violation.hpp"

namespace cellkeeper::faults {
namespace {

bool is_at_least_as_tight(const Policy& policy, const Policy& than) {
    return (policy.mode == Mode::off || than.mode != Mode::off) &&
           policy.block_charge >= than.block_charge &&
           policy.block_discharge >= than.block_discharge && policy.max_cells <= than.max_cells &&
           policy.min_gap >= than.min_gap && policy.min_cell_voltage_v >= than.min_cell_voltage_v &&
           policy.min_temperature_c >= than.min_temperature_c &&
           policy.max_temperature_c <= than.max_temperature_c &&
           policy.max_die_temperature_c <= than.max_die_temperature_c;
}

bool has_same_tuning(const Policy& one, const Policy& other) {
    return one.strategy == other.strategy && one.start_delta_v == other.start_delta_v &&
           one.stop_delta_v == other.stop_delta_v && one.bleed_time_s == other.bleed_time_s &&
           one.settle_time_s == other.settle_time_s;
}

std::optional<Instant> end_of(const std::optional<ManualRequest>& request) {
    return request ? std::optional(request->expires_at) : std::nullopt;
}

}  // namespace

void Clients::add(Pack& pack) {
    if (pack.config().name == world_.scenario.pack.name) {
        pack_ = &pack;
        world_.has_orders = true;
        look();
    }
}

void Clients::remove(Pack& pack) {
    if (&pack == pack_) {
        lose_daemon();
    }
}

void Clients::lose_daemon() {
    limit_rules_.lose_pack();
    pack_ = nullptr;
    request_.reset();
    passed_on_.reset();
}

bool Clients::call() {
    if (!pack_ || !std::exchange(world_.has_orders, false)) {
        return false;
    }
    if (possible_.size() > 1 || refused_ || world_.policy != possible_.front()) {
        change_policy();
    }
    if (std::exchange(asked_until_, end_of(world_.request)) != asked_until_) {
        change_request();
    }
    return true;
}

void Clients::look() {
    if (!pack_) {
        return;
    }
    limit_rules_.check(*pack_);
    const Policy& policy = pack_->policy();
    require(std::ranges::any_of(
                possible_, [&](const Policy& asked) { return has_same_tuning(policy, asked); }),
            "orders: the policy is not the acknowledged one, nor one that awaits its answer");
    const Policy& acknowledged = possible_.front();
    require(possible_.size() > 1 || (is_at_least_as_tight(policy, acknowledged) &&
                                     (refused_ || is_at_least_as_tight(acknowledged, policy))),
            "orders: the limits are not the acknowledged ones");

    if (request_ && (policy.strategy == StrategyKind::chip ||
                     world_.host_clock.now() >= request_->expires_at)) {
        request_.reset();
    }
    require(pack_->requested_cells() == (request_ ? request_->cells : CellSet()),
            "orders: the request in force is not the one that was made");
}

void Clients::pass_orders_to_checker() {
    const std::pair orders{pack_->policy(), end_of(request_)};
    if (std::exchange(passed_on_, orders) != orders) {
        checker_.set_orders(orders.first, request_);
    }
}

void Clients::change_policy() {
    PolicyChanges changes;
    std::string text = "CLIENT SETS";
    for (const PolicySetting& setting : policy_settings()) {
        // Its default follows the capacity, which the owner edits.
        if (setting.key != "max_current") {
            changes.emplace(setting.key, setting.get(world_.policy));
        }
        if (world_.logging) {
            text +=
                fmt::format(" {}={}", setting.key, to_text(setting, setting.get(world_.policy)));
        }
    }
    world_.log(text);
    const auto asked = possible_.insert(possible_.end(), world_.policy);
    pack_->change_policy(
        std::move(changes), caller_named("a client"),
        [this, asked, number = ++changes_](const auto& outcome) {
            world_.log(outcome ? "ACKNOWLEDGED" : "REFUSED: " + outcome.error().message);
            if (outcome) {
                possible_.erase(possible_.begin(), asked);
                refused_ = refused_ > number ? refused_ : std::nullopt;
            } else {
                require(outcome.error().kind != Refusal::Kind::invalid_value,
                        "orders: a valid policy is refused");
                ++world_.tally["changes that were not stored"];
                possible_.erase(asked);
                refused_ = std::max(refused_.value_or(0), number);
            }
        });
    require(is_at_least_as_tight(pack_->policy(), world_.policy),
            "orders: a change towards safety does not act at once");
}

/// D-Bus refuses a request in the same cases.
void Clients::change_request() {
    const Caller caller = caller_named("a client");
    const Instant now = world_.host_clock.now();
    if (!world_.request) {
        request_.reset();
        pack_->end_request(caller);
    } else if (!world_.request->cells.empty() && now < world_.request->expires_at &&
               pack_->policy().strategy != StrategyKind::chip &&
               pack_->status().state != PackState::offline) {
        request_ = world_.request;
        pack_->request(request_->cells, request_->expires_at - now, caller);
    }
}

}  // namespace cellkeeper::faults
