#include "daemon/packs/pack.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "daemon/packs/status_report.hpp"
#include "protection/review.hpp"
#include "service/journal.hpp"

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

std::uint64_t epoch_us(Instant instant, Platform& platform) {
    const double since_epoch_s =
        platform.moment().since_epoch_s - to_seconds(platform.now() - instant);
    return static_cast<std::uint64_t>(std::llround(1e6 * since_epoch_s));
}

}  // namespace

Pack::Pack(Ingredients ingredients, Platform& platform)
    : entry_(std::move(ingredients.entry)),
      unstopped_(std::move(ingredients.predecessors)),
      platform_(platform),
      status_(config().hardware.setup.cell_count(), config().hardware.part->traits().is_gauge()),
      previous_status_(status_),
      summary_(summary_of(status_)),
      worker_(platform),
      policy_(config(), std::move(ingredients.policy), platform, worker_,
              [this] { adopt_policy(); }),
      learned_(config(), ingredients.paths, platform, worker_),
      limits_(config(), ingredients.limits, ingredients.paths, platform, worker_),
      overview_(config(), ingredients.overview, ingredients.paths, platform, worker_),
      loop_(std::make_shared<ControlLoop>(
          config(), unstopped_, policy(),
          platform.make_link(config(), Ownership::exclusive, ingredients.paths.trace_file),
          platform, learned_)) {}

void Pack::request(const CellSet& cells, Duration duration, const Caller& caller) {
    request_ = {cells, platform_.now() + duration};
    loop_->set_orders(policy(), request_);
    log_request(
        fmt::format("cells {} requested for {:g} s", cells.to_string(), to_seconds(duration)),
        caller);
}

CellSet Pack::requested_cells() const {
    return request_ && platform_.now() < request_->expires_at ? request_->cells : CellSet();
}

void Pack::end_request(const Caller& caller) {
    if (!requested_cells().empty()) {
        request_.reset();
        loop_->set_orders(policy(), request_);
        log_request("request ended", caller);
    }
}

void Pack::correct(const Correction& correction, const Caller& caller) {
    loop_->correct(correction);
    if (!correction.changed_cells.empty()) {
        log_request(
            fmt::format("cells {} marked as replaced", correction.changed_cells.to_string()),
            caller);
    }
    if (is_known(correction.state_of_charge)) {
        log_request(fmt::format("state of charge set to {:g} %", 100 * correction.state_of_charge),
                    caller);
    }
}

void Pack::start() {
    if (!std::exchange(is_started_, true)) {
        worker_.post([loop = loop_.get()] {
            loop->prepare();
            return [loop] { loop->start(); };
        });
    }
}

void Pack::reload(RecordedPack entry) {
    entry_ = std::move(entry);
    ++reloads_;
    limits_.configure(config());
    review_protection();
    policy_.rebase(config());
}

void Pack::ask_to_stop() {
    is_stopping_ = true;
    policy_.close();
    loop_->ask_to_stop();
    start();  // only its loop can stop the predecessors
}

Instant Pack::work() {
    worker_.run_sequels();
    if (!loop_) {
        return Instant::max();
    }
    follow_loop();
    const Instant next_write = is_started_ ? policy_.work() : Instant::max();
    if (!is_controlling() && !policy_.is_writing()) {
        limits_.finish();
        overview_.finish();
        worker_.post([this, loop = std::move(loop_)]() mutable {
            loop.reset();
            learned_.finish();
            return [this] { has_ended_ = true; };
        });
    }
    return next_write;
}

bool Pack::refresh(Instant now) {
    if (loop_->take_status(previous_status_)) {
        std::swap(status_, previous_status_);
        hung_ = false;
    } else if (!hung_ && now >= overdue_at()) {
        previous_status_ = status_;
        status_.lose_contact(overdue_problem(config().hardware.medium()));
        hung_ = true;
    } else if (now >= limits_due()) {
        previous_status_ = status_;
    } else {
        return false;
    }
    if (status_.measured_at && status_.measured_at != previous_status_.measured_at) {
        measured_at_us_ = epoch_us(*status_.measured_at, platform_);
    }
    limits_.update(status_, policy(), now);
    overview_.update({status_, policy(), limits(), limits() ? &*config().limits : nullptr});
    if (!reads_the_same(previous_status_, status_)) {
        log_changes(config().name, previous_status_, status_);
        summary_ = summary_of(status_);
    }
    if (status_.trips != previous_status_.trips) {
        review_protection();
    }
    return true;
}

Instant Pack::overdue_at() const {
    const auto progress = loop_ ? loop_->progress() : progress_;
    if (progress.phase != ControlLoop::Phase::running) {
        return Instant::max();
    }
    const Instant due = progress.poll_due;
    const bool may_be_slow = status_.state != PackState::online || is_stopping_;
    return (may_be_slow ? std::clamp(loop_->link().alive_until(), due, due + max_start_time)
                        : due) +
           max_poll_time;
}

bool Pack::is_controlling() const {
    return progress_.phase == ControlLoop::Phase::unstarted ||
           progress_.phase == ControlLoop::Phase::running;
}

void Pack::follow_loop() {
    if (!is_controlling()) {
        return;
    }
    progress_ = loop_->progress();
    if (progress_.predecessors_are_stopped) {
        unstopped_.clear();
    }
    if (progress_.phase == ControlLoop::Phase::failed_to_stop) {
        add_once(unstopped_, entry_);
    }
}

void Pack::adopt_policy() {
    // Left in place, the request would come back with the next strategy.
    if (policy().strategy == StrategyKind::chip && !requested_cells().empty()) {
        request_.reset();
        journal::info(config().name + ": request ended, since the chip now chooses the cells");
    }
    loop_->set_orders(policy(), request_);
}

/// A chip that comes back with the same trips is not logged again.
void Pack::review_protection() {
    if (!status_.trips) {
        return;
    }
    const Trips& trips = *status_.trips;
    const bool are_new = std::exchange(logged_trips_, trips) != trips;
    if (are_new) {
        log_trips(config().name, trips);
    }
    const auto earlier = std::exchange(trip_warnings_, review_trips(trips, config().rating()));
    if (are_new || earlier != trip_warnings_) {
        for (const std::string& warning : trip_warnings_) {
            journal::warning(fmt::format("{}: {}", config().name, warning));
        }
    }
}

/// A client may renew its request as often as it likes, but not fill the journal.
void Pack::log_request(const std::string& what, const Caller& caller) {
    if (request_lines_.take(platform_.now()) > 0s) {
        if (unlogged_requests_++ == 0) {
            journal::info(config().name + ": too many requests to log each one");
        }
        return;
    }
    caller([pack = config().name, what,
            unlogged = std::exchange(unlogged_requests_, 0)](const std::string& name) {
        journal::info(
            fmt::format("{}: {} by {}{}", pack, what, name,
                        unlogged == 0 ? "" : fmt::format(", after {} not logged", unlogged)));
    });
}

}  // namespace cellkeeper
