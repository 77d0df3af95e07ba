#include "packs/stopper.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "service/journal.hpp"

namespace cellkeeper {
namespace {

constexpr Duration first_stop_delay = 200ms;
constexpr Duration max_stop_delay = 3s;

}  // namespace

std::expected<Stopped, DeviceError> try_to_stop(Monitor& driver) {
    try {
        return driver.stop();
    } catch (const DeviceError& error) {
        return std::unexpected(error);
    }
}

std::expected<Stopped, DeviceError> try_to_stop(const RecordedPacks& packs, Platform& platform,
                                                Ownership ownership) {
    for (auto pack = packs.begin();; ++pack) {
        const auto link = platform.make_link(pack->config, ownership, {});
        auto outcome = try_to_stop(*link->make_driver(pack->config.hardware));
        if (outcome || std::next(pack) == packs.end()) {
            return outcome;
        }
    }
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
    const auto outcome = try_to_stop(packs_, platform_, Ownership::exclusive);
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
