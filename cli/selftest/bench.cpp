#include "cli/selftest/bench.hpp"

#include <algorithm>
#include <optional>
#include <utility>

namespace cellkeeper::cli::selftest {
namespace {

constexpr Duration shortest_poll_interval = 250ms;
constexpr Duration hurried_pause = 10ms;
/// Longer than any check keeps one request.
constexpr Duration request_lifetime = 2min;
/// A chip may measure its die in only one scan of so many.
constexpr int scans_per_die_reading = 5;

/// The file's limits, and nothing that acts by itself.
Policy manual_policy(Policy policy) {
    policy.mode = Mode::off;
    policy.strategy = StrategyKind::voltage;
    policy.block_charge = false;
    policy.block_discharge = false;
    return policy;
}

/// As fast as the chip has new readings.
Duration interval_for(const LoopTiming& timing) {
    if (timing.host_pauses) {
        return std::clamp(4 * timing.settle, shortest_poll_interval,
                          Monitor::max_bleeding_interval);
    }
    return std::clamp<Duration>(std::max(timing.idle_scan, timing.bleeding_scan),
                                shortest_poll_interval, 1s);
}

Duration time_to_settle(const LoopTiming& timing) {
    return timing.settle + std::min<Duration>(scans_per_die_reading * timing.bleeding_scan,
                                              timing.host_pauses ? 500ms : 1500ms);
}

}  // namespace

Bench::Bench(const PackConfig& pack, const ChipSetup& setup, Recording& link, Owner& owner)
    : link_(link),
      owner_(owner),
      model_(pack.hardware.model()),
      monitor_(pack.hardware.part->make_monitor(setup, link.bus(), link), link),
      controller_(model_, manual_policy(pack.policy), monitor_, link),
      next_poll_(link.now()),
      settled_at_(link.now()) {}

Sample Bench::poll() {
    for (;;) {
        link_.sleep_for(next_poll_ - link_.now());
        if (owner_.wants_to_stop()) {
            throw Interrupted{};
        }
        const Instant began = link_.now();
        next_poll_ = std::min(controller_.step(), began + interval_for(model_.timing));
        std::optional<Sample> sample = monitor_.take_sample();
        if (status().state == PackState::offline) {
            throw monitor_.take_error().value_or(
                DeviceError(DeviceFault::bus_failure, status().problem));
        }
        if (sample) {
            next_poll_ = began + interval_for(model_.timing);
            sample->alarms.insert(status().sample.alarms);
            return std::move(*sample);
        }
    }
}

void Bench::hurry() {
    next_poll_ = std::min(next_poll_, link_.now() + hurried_pause);
}

Samples Bench::settled_samples(std::size_t count) {
    Samples samples;
    while (samples.size() < count) {
        if (Sample sample = poll(); link_.now() >= settled_at_) {
            samples.push_back(std::move(sample));
        }
    }
    return samples;
}

void Bench::request(const CellSet& cells) {
    const Instant begins = std::max(next_poll_, link_.now());
    controller_.set_request(cells.empty()
                                ? std::nullopt
                                : std::optional(ManualRequest{cells, begins + request_lifetime}));
    settled_at_ = begins + time_to_settle(model_.timing);
}

}  // namespace cellkeeper::cli::selftest
