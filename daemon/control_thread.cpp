#include "control_thread.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "service/journal.hpp"

namespace cellkeeper {

ControlThread::ControlThread(const PackConfig& pack, const Policy& policy, const Events& events,
                             LearnedKeeper& keeper, std::filesystem::path trace_path)
    : name_(pack.name),
      events_(events),
      keeper_(keeper),
      link_(pack, clock_, std::move(trace_path)),
      controller_(pack.hardware.model(), policy, link_.monitor(), clock_),
      policy_(policy),
      status_(controller_.status()),
      poll_due_(clock_.now()) {}

ControlThread::~ControlThread() {
    if (thread_.joinable()) {
        ask_to_stop();
        thread_.join();
    }
}

void ControlThread::start() {
    link_.open_trace();
    keeper_.start([this](const Learned& learned, std::optional<Duration> gap) {
        return controller_.restore(learned, gap);
    });
    poll_due_ = clock_.now();
    thread_ = std::thread(&ControlThread::run, this);
}

void ControlThread::ask_to_stop() {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
    poll_due_ = std::min(poll_due_, clock_.now());
    ordered_.notify_one();
}

void ControlThread::set_policy(const Policy& policy) {
    const std::scoped_lock lock(mutex_);
    policy_ = policy;
    has_orders_ = true;
    ordered_.notify_one();
}

void ControlThread::set_request(const std::optional<ManualRequest>& request) {
    const std::scoped_lock lock(mutex_);
    request_ = request;
    has_orders_ = true;
    ordered_.notify_one();
}

bool ControlThread::take_status(PackStatus& status) {
    const std::scoped_lock lock(mutex_);
    if (status_is_new_) {
        status = status_;
    }
    return std::exchange(status_is_new_, false);
}

Instant ControlThread::poll_due() const {
    const std::scoped_lock lock(mutex_);
    return poll_due_;
}

ControlThread::Phase ControlThread::phase() const {
    const std::scoped_lock lock(mutex_);
    return phase_;
}

void ControlThread::run() {
    std::unique_lock lock(mutex_);
    while (!stopping_) {
        if (std::exchange(has_orders_, false)) {
            controller_.set_policy(policy_);
            controller_.set_request(request_);
        }
        lock.unlock();
        const Instant next_poll = poll();
        lock.lock();
        status_ = controller_.status();
        status_is_new_ = true;
        poll_due_ = std::max(next_poll, clock_.now());
        lock.unlock();  // or the main thread would wake only to wait for it
        events_.wake();
        lock.lock();
        await_next_poll(lock);
    }
    lock.unlock();
    const Phase outcome = shut_down();
    offer_learned();
    keeper_.ask_to_finish();
    lock.lock();
    phase_ = outcome;
    events_.wake();
}

/// Only a good sample renews what is stored, so that time spent offline counts as a gap.
Instant ControlThread::poll() {
    const auto measured_before = controller_.status().measured_at;
    const Instant next_poll = controller_.step();
    if (const PackStatus& status = controller_.status(); status.measured_at != measured_before) {
        unoffered_ = {.state_of_charge = status.estimate.state_of_charge,
                      .measured = Moment::now()};
        if (keeper_.wants(unoffered_->state_of_charge, unoffered_->measured)) {
            offer_learned();
        }
    }
    return next_poll;
}

void ControlThread::offer_learned() {
    if (auto snapshot = std::exchange(unoffered_, std::nullopt)) {
        snapshot->learned = controller_.learned();
        keeper_.offer(std::move(*snapshot));
    }
}

void ControlThread::await_next_poll(std::unique_lock<std::mutex>& lock) {
    const Instant soonest = clock_.now() + Controller::max_order_delay;
    if (ordered_.wait_until(lock, poll_due_, [&] { return stopping_ || has_orders_; })) {
        poll_due_ = std::min(poll_due_, std::max(soonest, clock_.now()));
        ordered_.wait_until(lock, poll_due_, [&] { return stopping_; });
    }
}

ControlThread::Phase ControlThread::shut_down() {
    try {
        controller_.shut_down();
        return Phase::stopped;
    } catch (const DeviceError& error) {
        journal::error(fmt::format("{}: cannot stop the bleeders: {}", name_, error.what()));
        return Phase::failed_to_stop;
    }
}

}  // namespace cellkeeper
