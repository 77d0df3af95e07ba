#include "daemon/service.hpp"

#include <algorithm>
#include <csignal>
#include <cstdlib>

#include <sysexits.h>

#include "service/journal.hpp"

namespace cellkeeper {
namespace {

constexpr Duration bus_patience = 3s;
constexpr Duration notify_retry_delay = 500ms;

/// The destructors would wait for threads that may never end.
[[noreturn]] void exit_at_once(int exit_code) {
    journal::flush();
    std::_Exit(exit_code);
}

}  // namespace

Service::Service(const Options& options)
    : server_(options.bus, events_), roster_(options.paths, platform_, server_) {}

int Service::run() {
    if (!await_bus()) {
        return EX_OK;
    }
    server_.keep_trying();
    supervisor_.ready();
    try {
        const Roster::Ending ending = serve();
        if (ending.has_stuck_thread) {
            exit_at_once(ending.exit_code);
        }
        return ending.exit_code;
    } catch (const std::exception& error) {
        journal::error(error.what());
        exit_at_once(EX_SOFTWARE);
    }
}

/// The name shows that no other daemon runs. But a bus that is slow must not keep the packs
/// waiting. False if told to stop meanwhile.
bool Service::await_bus() {
    const Instant deadline = steady_now() + bus_patience;
    for (server_.work(steady_now()); !server_.is_serving(); server_.work(steady_now())) {
        if (steady_now() >= deadline) {
            journal::warning("the bus does not answer; starting without it");
            break;
        }
        const auto signal = events_.wait(server_.next_wait(steady_now()).or_until(deadline));
        if (signal == SIGHUP) {
            roster_.reload();
        } else if (signal) {
            return false;
        }
    }
    return true;
}

Roster::Ending Service::serve() {
    for (;;) {
        // A call may leave work for the packs, and that may leave signals to send.
        server_.work(steady_now());
        const Instant work_by = roster_.work();
        server_.send_signals();
        if (const auto& ending = roster_.ending()) {
            return *ending;
        }
        const Instant until = std::min(work_by, report_to_systemd());
        if (const auto signal = events_.wait(server_.next_wait(steady_now()).or_until(until))) {
            take(*signal);
        }
    }
}

/// Returns when to do so again at the latest.
Instant Service::report_to_systemd() {
    const Instant now = steady_now();
    if (is_reloading_ && !roster_.is_reloading() && !is_stopping_) {
        is_reloading_ = false;
        supervisor_.ready();
    }
    supervisor_.show_status(roster_.summary());
    Instant again_by = supervisor_.catch_up() ? Instant::max() : now + notify_retry_delay;
    if (now < roster_.first_overdue()) {
        supervisor_.feed_watchdog(now);
        again_by = std::min(again_by, supervisor_.feed_by());
    }
    return again_by;
}

void Service::take(int signal) {
    if (signal != SIGHUP) {
        is_stopping_ = true;
        supervisor_.stopping();
        roster_.stop();
    } else if (!is_stopping_) {
        is_reloading_ = true;
        supervisor_.reloading();
        roster_.reload();
    }
}

}  // namespace cellkeeper
