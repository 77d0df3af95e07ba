#include "faults/storm.hpp"

#include <fmt/core.h>

namespace cellkeeper::faults {

Instant Storm::brew() {
    const Duration beat = std::clamp<Duration>(world_.hardware().setup.poll_interval, 1s, 5s);
    const std::span<const Fault> faults = catalogue(world_.kind());
    Instant at = world_.now();
    Instant end = at;
    for (std::size_t left = 1 + dice_.below(8); left > 0; --left) {
        // Close behind another fault is where a restart or CONFIG_UPDATE is under way.
        const bool follows = dice_.chance(0.4);
        at += follows ? 0s : dice_.up_to(20 * beat);
        const std::size_t transfers =
            follows || dice_.chance(0.5) ? 1 + dice_.below(dice_.one_of({20U, 250U})) : 0;
        const Fault& fault = faults[dice_.below(faults.size())];
        const Duration lasts = dice_.up_to(dice_.one_of({2, 30, 60}) * beat);
        planned_.emplace(at, Planned{&fault, transfers, lasts});
        end = std::max(end, at + lasts);
    }
    return end + 20 * beat;
}

Instant Storm::next_event() const {
    return std::min(planned_.empty() ? Instant::max() : planned_.begin()->first,
                    repairs_.empty() ? Instant::max() : repairs_.begin()->first);
}

void Storm::run_due() {
    while (!repairs_.empty() && repairs_.begin()->first <= world_.now()) {
        repair_first();
    }
    while (!planned_.empty() && planned_.begin()->first <= world_.now()) {
        const Planned planned = planned_.extract(planned_.begin()).mapped();
        if (planned.transfers_left == 0) {
            strike(planned);
        } else {
            counting_.push_back(planned);
        }
    }
}

void Storm::before_transfer() {
    if (!counting_.empty() && --counting_.front().transfers_left == 0) {
        const Planned planned = counting_.front();
        counting_.pop_front();
        strike(planned);
    }
}

void Storm::clear() {
    planned_.clear();
    counting_.clear();
    while (!repairs_.empty()) {
        repair_first();
    }
}

void Storm::strike(const Planned& planned) {
    const Fault& fault = *planned.fault;
    checker_.look();
    world_.log(fmt::format("FAULT {}", fault.name));
    ++world_.tally[fault.name];
    world_.tally["faults while bleeding"] += world_.chip->bleeding().empty() ? 0 : 1;
    world_.tally["faults inside CONFIG_UPDATE"] += world_.chip->insides().configuring ? 1 : 0;
    if (Fault::Repair repair = fault.strike(world_, dice_)) {
        repairs_.emplace(world_.now() + planned.lasts, std::pair{&fault, std::move(repair)});
    }
    checker_.look();
}

void Storm::repair_first() {
    const auto [fault, repair] = std::move(repairs_.extract(repairs_.begin()).mapped());
    checker_.look();
    world_.log(fmt::format("END OF {}", fault->name));
    repair();
    checker_.look();
}

}  // namespace cellkeeper::faults
