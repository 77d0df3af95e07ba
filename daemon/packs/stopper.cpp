#include "daemon/packs/stopper.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "chips/registry.hpp"
#include "service/journal.hpp"

namespace cellkeeper {
namespace {

constexpr Duration first_stop_delay = 200ms;
constexpr Duration max_stop_delay = 3s;
/// Waking a long chain takes seconds.
constexpr Duration max_attempt_time = 60s;

}  // namespace

std::expected<Stopped, DeviceError> try_to_stop(Monitor& driver) {
    try {
        return driver.stop();
    } catch (const DeviceError& error) {
        return std::unexpected(error);
    }
}

bool also_stops(const Part& stopped, const Part& other) {
    return &stopped == &other || &family_of(stopped) != &family_of(other);
}

std::expected<Stopped, DeviceError> try_to_stop(const RecordedPacks& packs, Platform& platform,
                                                Ownership ownership) {
    std::vector<const Part*> stopped;
    const auto is_settled = [&](const RecordedPack& pack) {
        return std::ranges::any_of(stopped, [&](const Part* part) {
            return also_stops(*part, *pack.config.hardware.part);
        });
    };
    Stopped success{};
    std::optional<DeviceError> failure;
    for (const RecordedPack& pack : packs) {
        if (is_settled(pack)) {
            continue;
        }
        const auto link = platform.make_link(pack.config, ownership, {});
        if (const auto outcome = try_to_stop(*link->make_driver(pack.config.hardware))) {
            stopped.push_back(pack.config.hardware.part);
            success = *outcome;
        } else {
            failure = outcome.error();
        }
    }
    if (std::ranges::all_of(packs, is_settled)) {
        return success;
    }
    return std::unexpected(failure.value());
}

std::string_view describe(Stopped outcome) {
    return outcome == Stopped::all_off ? "all bleeders are off"
                                       : "the chip goes on balancing by itself, within its limits";
}

Stopper::Stopper(RecordedPacks packs, Platform& platform)
    : packs_(std::move(packs)),
      platform_(platform),
      thread_(platform.make_thread(Thread::Role::chip, [this] { return step(); })) {
    thread_->run_by(platform.now());
}

void Stopper::give_up() {
    if (!is_giving_up_.exchange(true)) {
        thread_->run_by(platform_.now());
    }
}

Instant Stopper::step() {
    if (phase_ != Phase::trying) {
        return Instant::max();
    }
    const bool is_last_attempt = is_giving_up_;
    const PackConfig& pack = packs_.front().config;
    overdue_at_ = platform_.now() + max_attempt_time;
    const auto outcome = try_to_stop(packs_, platform_, Ownership::exclusive);
    overdue_at_ = Instant::max();
    if (outcome) {
        journal::info(fmt::format("{}: {}", pack.name, describe(*outcome)));
    } else if (back_off_ == 0s) {
        journal::error(fmt::format(
            "{}: its cells may still be bleeding, so the stop is repeated until the chip on {} "
            "confirms it: {}",
            pack.name, pack.hardware.device, outcome.error().what()));
    }
    if (outcome || is_last_attempt) {
        phase_ = outcome ? Phase::confirmed : Phase::given_up;
        platform_.wake_main_thread();
        return Instant::max();
    }
    back_off_ = std::clamp(2 * back_off_, first_stop_delay, max_stop_delay);
    return platform_.now() + back_off_;
}

}  // namespace cellkeeper
