#include "faults/host.hpp"

#include <fmt/format.h>

#include "config/policy_schema.hpp"
#include "faults/violation.hpp"

namespace cellkeeper::faults {
namespace {

// As in the daemon and its unit.
constexpr unsigned safe_stop_attempts = 5;
constexpr Duration safe_stop_pause = 200ms;
constexpr Duration restart_delay = 2s;

/// The chip cannot tell how old the sample behind a mask is, so S1's "fresh" is timed here. It also
/// tells the checker which call is under way.
class TimedMonitor final : public Monitor {
public:
    TimedMonitor(std::unique_ptr<Monitor> driver, const Clock& clock, Checker& checker)
        : driver_(std::move(driver)), clock_(clock), checker_(checker) {}

    Sample measure() override {
        measured_at_ = clock_.now();
        checker_.before_call({});
        Sample sample = driver_->measure();
        checker_.after_measuring(sample);
        return sample;
    }

    CellSet bleed(const CellSet& cells) override {
        if (!cells.empty() && clock_.now() - measured_at_ > 5s) {
            throw Violation("S1: a keep-alive on a sample that is over 5 s old");
        }
        checker_.before_call(cells);
        return driver_->bleed(cells);
    }

    std::string start() override {
        checker_.before_call({});
        return driver_->start();
    }

    Stopped stop() override {
        checker_.before_call({});
        return driver_->stop();
    }

    void delegate(const std::optional<AutonomousRule>& rule) override { driver_->delegate(rule); }
    Duration warm_up() override { return driver_->warm_up(); }
    [[nodiscard]] ErrorCounts error_counts() const override { return driver_->error_counts(); }

private:
    std::unique_ptr<Monitor> driver_;
    const Clock& clock_;
    Checker& checker_;
    Instant measured_at_ = long_ago;
};

std::string summary_of(const PackStatus& status, const CellSet& bleeding) {
    std::string inhibitors;
    for (const Reason reason : status.inhibitors.members()) {
        inhibitors += fmt::format(" {}", name_of(reason));
    }
    return fmt::format("POLL {}{}; wanted {}; bleeding {}; {:.3f} V; {:.1f} C, die {:.1f} C; {}",
                       name_of(status.state), inhibitors, status.wanted.to_string(),
                       bleeding.to_string(), fmt::join(status.sample.cell_voltages_v, " "),
                       fmt::join(status.sample.temperatures_c, " "),
                       status.sample.die_temperature_c, status.problem);
}

std::string summary_of(const Policy& policy, const std::optional<ManualRequest>& request) {
    std::string text =
        fmt::format("ORDERS request {}", request ? request->cells.to_string() : "none");
    for (const PolicySetting& setting : policy_settings()) {
        text += fmt::format(", {} {}", setting.key, to_text(setting, setting.get(policy)));
    }
    return text;
}

}  // namespace

Host::Host(World& world, Checker& checker, Storm& storm, Dice& dice)
    : world_(world),
      checker_(checker),
      storm_(storm),
      i2c_(world, checker, dice, [&storm] { storm.before_transfer(); }),
      port_(world, checker, dice, [&storm] { storm.before_transfer(); }),
      bus_(world.kind() == Kind::chain ? Bus(port_) : Bus(i2c_)) {
    start();
}

void Host::poll() {
    try {
        await_poll();
        if (std::exchange(world_.asked_to_exit, false)) {
            exit_cleanly();
        } else {
            step();
        }
    } catch (const Killed& death) {
        world_.clock.sleep_for(death.unnoticed_for);
        stop_safely();
        restart();
    }
}

void Host::start() {
    const Hardware& hardware = world_.hardware();
    controller_.reset();
    monitor_ = std::make_unique<TimedMonitor>(
        hardware.part->make_monitor(hardware.setup, bus_, world_.host_clock), world_.host_clock,
        checker_);
    controller_ =
        std::make_unique<Controller>(hardware.model(), world_.policy, *monitor_, world_.host_clock);
    world_.request.reset();
    world_.has_orders = true;
    poll_due_ = world_.host_clock.now();
}

void Host::await_poll() {
    for (;;) {
        storm_.run_due();
        if (world_.has_orders || world_.asked_to_exit) {
            poll_due_ = std::min(poll_due_, world_.host_clock.now() + Controller::max_order_delay);
        }
        const Duration wait = poll_due_ - world_.host_clock.now();
        if (wait <= 0s) {
            world_.clock.sleep_for(1us);  // no two polls share a moment
            return;
        }
        world_.clock.sleep_for(std::clamp<Duration>(storm_.next_event() - world_.now(), 0s, wait));
    }
}

void Host::step() {
    if (std::exchange(world_.has_orders, false)) {
        controller_->set_policy(world_.policy);
        controller_->set_request(world_.request);
        checker_.set_orders(world_.policy, world_.request);
        if (world_.logging) {
            world_.log(summary_of(world_.policy, world_.request));
        }
    }
    checker_.before_poll();
    poll_due_ = controller_->step();
    if (world_.logging) {
        world_.log(summary_of(status(), world_.chip->bleeding()));
    }
    checker_.after_poll(status());
}

/// A controller that has not reached its chip knows of no bleeding, and leaves it to the safe stop.
void Host::exit_cleanly() {
    world_.log("EXIT");
    bool confirmed = status().state == PackState::online;
    const bool in_contact = confirmed;
    checker_.before_stop();
    try {
        controller_->shut_down();
    } catch (const DeviceError&) {
        confirmed = false;
    }
    if (in_contact) {
        checker_.after_stop(confirmed);
    }
    stop_safely();
    restart();
}

void Host::stop_safely() {
    const Hardware& hardware = world_.hardware();
    bool confirmed = false;
    checker_.before_stop();
    for (unsigned attempt = 0; attempt < safe_stop_attempts && !confirmed; ++attempt) {
        world_.log("SAFE STOP");
        try {
            hardware.part->make_monitor(hardware.setup, bus_, world_.host_clock)->stop();
            confirmed = true;
        } catch (const DeviceError& error) {
            world_.log(error.what());
            world_.clock.sleep_for(safe_stop_pause);
        } catch (const Killed&) {
            world_.log("  the daemon is dead already");
        }
    }
    checker_.after_stop(confirmed);
}

void Host::restart() {
    world_.clock.sleep_for(restart_delay);
    checker_.before_restart();
    world_.log("RESTART");
    start();
}

}  // namespace cellkeeper::faults
