#include "pack.hpp"

#include <algorithm>
#include <ctime>
#include <utility>

#include <fmt/core.h>

#include "service/journal.hpp"
#include "status_report.hpp"

namespace cellkeeper {
namespace {

/// Longer than any poll on a working bus, retries included.
constexpr Duration max_poll_time = 2s;
/// Configuring a chip takes hundreds of transfers, and waking a chain long waits. Neither is a
/// hang.
constexpr Duration max_start_time = 60s;

const char* overdue_problem(Medium medium) {
    return medium == Medium::i2c
               ? "a transfer does not return: check for a bus line held low, or a very slow bus"
               : "the chain does not answer in time: check its cables and the serial adapter";
}

std::uint64_t epoch_us(Instant instant) {
    // Not system_clock, which ends in 2038 in Debian 12's 32-bit libstdc++.
    std::timespec now{};
    ::clock_gettime(CLOCK_REALTIME, &now);
    const Duration since_epoch = now.tv_sec * 1s + now.tv_nsec * 1ns - (steady_now() - instant);
    return static_cast<std::uint64_t>(since_epoch / 1us);
}

}  // namespace

Pack::Pack(PackConfig config, const std::filesystem::path& state_dir, const Events& events,
           const std::filesystem::path& trace_path)
    : config_(std::move(config)),
      store_(config_, state_dir),
      status_(config_.hardware.setup.cell_count(), config_.hardware.part->traits().chooser),
      previous_status_(status_),
      keeper_(config_, state_dir, events),
      thread_(config_, store_.policy(), events, keeper_, trace_path) {
    adopt_limits();
    log_notices();
}

bool Pack::refresh(Instant now) {
    if (thread_.take_status(previous_status_)) {
        std::swap(status_, previous_status_);
        hung_ = false;
    } else if (!hung_ && now >= overdue_at()) {
        previous_status_ = status_;
        status_.lose_contact(overdue_problem(config_.hardware.medium()));
        hung_ = true;
    } else {
        return false;
    }
    if (status_.measured_at && status_.measured_at != previous_status_.measured_at) {
        measured_at_us_ = epoch_us(*status_.measured_at);
    }
    if (limiter_) {
        limiter_->update(status_, now);
    }
    log_changes(config_.name, previous_status_, status_);
    return true;
}

Instant Pack::overdue_at() const {
    if (thread_.phase() != ControlThread::Phase::running) {
        return Instant::max();
    }
    const Instant due = thread_.poll_due();
    const bool is_starting = status_.state != PackState::online;
    return (is_starting ? std::clamp(thread_.alive_until(), due, due + max_start_time) : due) +
           max_poll_time;
}

std::expected<void, Refusal> Pack::change_policy(const std::map<std::string, PolicyValue>& changes,
                                                 const Caller& caller) {
    const Policy before = policy();
    auto outcome = store_.update(changes, steady_now());
    adopt_policy(before, caller);
    return outcome;
}

std::expected<void, Refusal> Pack::reset_policy(const Caller& caller) {
    const Policy before = policy();
    auto outcome = store_.reset(steady_now());
    adopt_policy(before, caller);
    return outcome;
}

void Pack::reload(PackConfig config) {
    const Policy before = policy();
    config_ = std::move(config);
    store_.rebase(config_);
    adopt_limits();
    adopt_policy(before, [] { return "the reloaded file"; });
}

void Pack::request(const CellSet& cells, Duration duration, const Caller& caller) {
    request_ = {cells, steady_now() + duration};
    thread_.set_request(request_);
    log_request(
        fmt::format("cells {} requested for {:g} s", cells.to_string(), to_seconds(duration)),
        caller);
}

void Pack::end_request(const Caller& caller) {
    if (!requested_cells().empty()) {
        request_ = {};
        thread_.set_request(std::nullopt);
        log_request("request ended", caller);
    }
}

void Pack::adopt_policy(const Policy& before, const Caller& caller) {
    log_notices();
    if (policy() == before) {
        return;
    }
    thread_.set_policy(policy());

    std::string changes;
    for (const PolicySetting& setting : policy_settings()) {
        if (setting.get(policy()) != setting.get(before)) {
            changes += fmt::format("{}{} from {} to {}", changes.empty() ? "" : ", ", setting.key,
                                   to_text(setting, setting.get(before)),
                                   to_text(setting, setting.get(policy())));
        }
    }
    journal::info(fmt::format("{}: policy changed by {}: {}", config_.name, caller(), changes));
}

void Pack::adopt_limits() {
    const Hardware& hardware = config_.hardware;
    if (!config_.limits) {
        limiter_.reset();
    } else if (limiter_) {
        limiter_->set_settings(*config_.limits);
    } else {
        limiter_.emplace(*config_.limits, hardware.chemistry, hardware.setup.cell_count(),
                         hardware.capacity_ah);
    }
}

/// A client may renew its request as often as it likes, but not fill the journal.
void Pack::log_request(const std::string& what, const Caller& caller) {
    if (request_lines_.take(steady_now()) > 0s) {
        if (unlogged_requests_++ == 0) {
            journal::info(config_.name + ": too many requests to log each one");
        }
        return;
    }
    const auto unlogged = std::exchange(unlogged_requests_, 0);
    journal::info(fmt::format("{}: {} by {}{}", config_.name, what, caller(),
                              unlogged == 0 ? "" : fmt::format(", after {} not logged", unlogged)));
}

void Pack::log_notices() {
    for (const std::string& notice : store_.take_notices()) {
        journal::warning(fmt::format("{}: {}", config_.name, notice));
    }
}

}  // namespace cellkeeper
