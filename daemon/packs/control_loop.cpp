#include "daemon/packs/control_loop.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "daemon/packs/stopper.hpp"
#include "service/journal.hpp"

namespace cellkeeper {

ControlLoop::ControlLoop(const PackConfig& pack, const RecordedPacks& predecessors,
                         const Policy& policy, std::unique_ptr<Link> link, Platform& platform,
                         LearnedKeeper& keeper)
    : name_(pack.name),
      part_(*pack.hardware.part),
      platform_(platform),
      keeper_(keeper),
      link_(std::move(link)),
      driver_(link_->make_driver(pack.hardware)),
      controller_(pack.hardware.model(), policy, *driver_, platform.clock()),
      policy_(policy),
      status_(controller_.status()),
      thread_(platform.make_thread(Thread::Role::chip, [this] { return step(); })) {
    for (const RecordedPack& earlier : predecessors) {
        const Hardware& hardware = earlier.config.hardware;
        predecessors_.emplace_back(hardware.part, link_->make_driver(hardware));
    }
}

void ControlLoop::prepare() {
    link_->open_trace();
    keeper_.load([this](const Learned& learned, std::optional<Duration> gap) {
        return controller_.restore(learned, gap);
    });
}

void ControlLoop::start() {
    const std::scoped_lock lock(mutex_);
    progress_ = {.phase = Phase::running, .poll_due = platform_.now()};
    thread_->run_by(progress_.poll_due);
}

void ControlLoop::ask_to_stop() {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
    if (progress_.phase == Phase::running) {
        progress_.poll_due = std::min(progress_.poll_due, platform_.now());
        thread_->run_by(progress_.poll_due);
    }
}

void ControlLoop::set_orders(const Policy& policy, const std::optional<ManualRequest>& request) {
    const std::scoped_lock lock(mutex_);
    policy_ = policy;
    request_ = request;
    hasten_poll();
}

void ControlLoop::correct(const Correction& correction) {
    const std::scoped_lock lock(mutex_);
    Correction& pending = correction_ ? *correction_ : correction_.emplace();
    for (const std::uint32_t number : correction.changed_cells.numbers()) {
        pending.changed_cells.insert(number - 1);
    }
    if (is_known(correction.state_of_charge)) {
        pending.state_of_charge = correction.state_of_charge;
    }
    hasten_poll();
}

/// With the mutex held.
void ControlLoop::hasten_poll() {
    if (!std::exchange(has_orders_, true) && idle_since_) {
        const Instant soonest =
            std::max(*idle_since_ + Controller::max_order_delay, platform_.now());
        progress_.poll_due = std::min(progress_.poll_due, soonest);
        thread_->run_by(progress_.poll_due);
    }
}

/// With the mutex held.
void ControlLoop::take_orders() {
    if (std::exchange(has_orders_, false)) {
        controller_.set_policy(policy_);
        controller_.set_request(request_);
    }
    if (const auto correction = std::exchange(correction_, std::nullopt)) {
        controller_.correct(*correction);
        has_unoffered_correction_ = true;
    }
}

bool ControlLoop::take_status(PackStatus& status) {
    const std::scoped_lock lock(mutex_);
    if (status_is_new_) {
        std::swap(status, status_);
    }
    return std::exchange(status_is_new_, false);
}

ControlLoop::Progress ControlLoop::progress() const {
    const std::scoped_lock lock(mutex_);
    return progress_;
}

Instant ControlLoop::step() {
    std::unique_lock lock(mutex_);
    if (progress_.phase != Phase::running) {
        return Instant::max();
    }
    if (!stopping_ && platform_.now() < progress_.poll_due) {
        lock.unlock();
        controller_.read_current();
        lock.lock();
        return controller_.next_reading_due(progress_.poll_due);
    }
    idle_since_.reset();
    take_orders();
    Instant next_step = Instant::max();
    if (stopping_) {
        lock.unlock();
        const Phase outcome = shut_down();
        lock.lock();
        progress_.phase = outcome;
    } else {
        lock.unlock();
        next_step = poll();
        lock.lock();
        status_ = controller_.status();
        status_is_new_ = true;
        const Instant now = idle_since_.emplace(platform_.now());
        const Duration longest_wait = stopping_ ? 0s : Controller::max_order_delay;
        if (has_orders_ || stopping_) {
            next_step = std::min(next_step, now + longest_wait);
        }
        progress_.poll_due = std::max(next_step, now);
        next_step = controller_.next_reading_due(next_step);
    }
    progress_.has_tried_chip = true;
    progress_.has_reached_chip = controller_.has_reached_chip();
    progress_.predecessors_are_stopped = predecessors_.empty();
    lock.unlock();  // or the main thread would wake only to wait for it
    platform_.wake_main_thread();
    return next_step;
}

/// Only a good sample renews what is stored, so that time spent offline counts as a gap.
Instant ControlLoop::poll() {
    const auto measured_before = controller_.status().measured_at;
    link_->before_poll();
    const Instant next_poll = controller_.step();
    stop_predecessors();
    if (const PackStatus& status = controller_.status(); status.measured_at != measured_before) {
        unoffered_ = {.state_of_charge = status.estimate.state_of_charge,
                      .measured = platform_.moment()};
        if (has_unoffered_correction_ ||
            keeper_.wants(unoffered_->state_of_charge, unoffered_->measured)) {
            offer_learned();
        }
    }
    return next_poll;
}

void ControlLoop::offer_learned() {
    if (auto snapshot = std::exchange(unoffered_, std::nullopt)) {
        snapshot->learned = controller_.learned();
        snapshot->is_corrected = std::exchange(has_unoffered_correction_, false);
        keeper_.offer(std::move(*snapshot));
    }
}

ControlLoop::Phase ControlLoop::shut_down() {
    offer_learned();
    stop_predecessors();
    try {
        controller_.shut_down();
        return Phase::stopped;
    } catch (const DeviceError& error) {
        journal::error(fmt::format("{}: cannot stop the bleeders: {}", name_, error.what()));
        return Phase::failed_to_stop;
    }
}

void ControlLoop::stop_predecessors() {
    // A start stops the bleeders too.
    const Part* stopped = controller_.has_reached_chip() ? &part_ : nullptr;
    const auto is_settled = [&](const Predecessor& earlier) {
        return stopped && also_stops(*stopped, *earlier.part);
    };
    predecessors_.remove_if([&](const Predecessor& earlier) {
        if (!is_settled(earlier) && try_to_stop(*earlier.driver)) {
            stopped = earlier.part;
        }
        return is_settled(earlier);
    });
    predecessors_.remove_if(is_settled);
}

}  // namespace cellkeeper
