#include "control/controller.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "control/inspection.hpp"
#include "control/trip_cause.hpp"

namespace cellkeeper {
namespace {

constexpr Duration max_bleeding_interval = Monitor::max_bleeding_interval;

/// Allows for polls that come a little late.
constexpr Duration keep_alive_margin = 100ms;

/// The poll after a spike comes this soon, since the keep-alive waits for it and is due within 5 s
/// (S1).
constexpr Duration max_recheck_delay = 900ms;

constexpr Duration current_interval = 1s;

constexpr Duration first_back_off = 200ms;
constexpr Duration max_back_off = 3s;
/// Each try at a chip that refuses its settings may open the FETs, so those tries thin out.
constexpr Duration max_back_off_when_rejected = 10min;

}  // namespace

Controller::Controller(PackModel model, const Policy& policy, Monitor& monitor, Clock& clock)
    : model_(std::move(model)),
      monitor_(monitor),
      clock_(clock),
      polarity_(model_.capacity_ah),
      blocks_(model_.fets_in_series),
      bookkeeper_(model_),
      decider_(model_, policy),
      status_(model_.cell_count, model_.is_gauge),
      retry_at_(clock.now()) {
    set_policy(policy);
}

void Controller::set_policy(const Policy& policy) {
    decider_.set_policy(policy);
    delegation_.set_policy(policy, model_);
    blocks_.set_policy(policy);
    monitor_.block_fets(blocks_.orders());
}

bool Controller::restore(const Learned& learned, std::optional<Duration> gap) {
    const bool restored = bookkeeper_.estimator().restore(learned, gap);
    status_.estimate = bookkeeper_.estimator().estimate();
    if (model_.is_gauge) {
        status_.forget_estimate();  // the gauge will give its own
    }
    return restored;
}

Instant Controller::step() {
    const Instant began = clock_.now();
    Duration next_poll_in{};
    current_has_failed_ = false;
    hand_over_rule();
    try {
        if (phase_ == Phase::disconnected && began >= retry_at_) {
            start();
        }
        if (phase_ == Phase::warming_up) {
            warm_up();
        }
        if (phase_ == Phase::polling) {
            next_poll_in = poll();
        }
    } catch (const DeviceError& error) {
        go_offline(error);
    }
    monitor_.block_fets(blocks_.orders());
    status_.errors = monitor_.error_counts();

    if (phase_ != Phase::polling) {
        decider_.skip(clock_.now(), status_);
        return std::min(retry_at_, clock_.now() + poll_interval());
    }
    return began + next_poll_in;
}

Instant Controller::next_reading_due(Instant poll_due) const {
    const Instant next = clock_.now() + current_interval;
    const bool counts_charge = phase_ == Phase::polling && model_.measures_current &&
                               !model_.is_gauge && !current_has_failed_;
    return counts_charge && next + current_interval / 2 < poll_due ? next : poll_due;
}

void Controller::read_current() {
    if (phase_ != Phase::polling) {
        return;
    }
    try {
        const double current_a = monitor_.measure_current_a();
        bookkeeper_.note_current(current_a, clock_.now());
    } catch (const DeviceError&) {
        current_has_failed_ = true;  // the next poll finds the cause
    }
}

void Controller::shut_down() {
    may_be_bleeding_ = may_be_bleeding_ || phase_ != Phase::disconnected;
    hand_over_rule();
    if (may_hold_rule_ && !chips_rule_) {
        try {
            start();  // or the chip would go on balancing by a rule that was just withdrawn
        } catch (const DeviceError&) {
            may_be_bleeding_ = true;
        }
    }
    if (may_be_bleeding_) {
        monitor_.stop();
    }
}

void Controller::hand_over_rule() {
    if (delegation_.rule() != chips_rule_) {
        chips_rule_ = delegation_.rule();
        monitor_.delegate(chips_rule_);
        status_.delegated = chips_rule_.has_value();
        phase_ = Phase::disconnected;
    }
}

void Controller::start() {
    may_hold_rule_ = may_hold_rule_ || chips_rule_.has_value();  // even if it fails half-way
    status_.chip_report = monitor_.start();
    bookkeeper_.restart();
    may_hold_rule_ = chips_rule_.has_value();
    phase_ = Phase::warming_up;
    has_reached_chip_ = true;
    spikes_.forget();
    commanded_ = {};
    may_be_bleeding_ = false;
}

void Controller::warm_up() {
    const Duration wait = monitor_.warm_up();
    retry_at_ = clock_.now() + wait;
    phase_ = wait == Duration::zero() ? Phase::polling : Phase::warming_up;
}

/// Returns the time until the next poll.
Duration Controller::poll() {
    const Instant began = clock_.now();
    Sample sample = monitor_.measure();
    const Instant now = clock_.now();
    if (now - began > max_bleeding_interval) {
        throw DeviceError(DeviceFault::bus_failure,
                          "a poll took so long that its readings were old: the bus or this "
                          "computer has stalled");
    }
    status_.trips = monitor_.trips();
    const Alarms from_chip = sample.alarms;
    std::string problem =
        inspect(sample, model_.chemistry,
                model_.is_gauge ? DieSensor::optional : DieSensor::required, status_.sample);
    if (spikes_.is_spike(sample, from_chip)) {
        return std::min(model_.poll_interval, max_recheck_delay);
    }
    status_.problem = problem.empty() ? explain(from_chip, sample) : std::move(problem);
    check_polarity(sample, now);
    blocks_.observe(sample);
    if (may_be_bleeding_) {
        bookkeeper_.note_bleeding(now);
    }
    bookkeeper_.enter(sample, now, status_);
    if (model_.is_gauge) {
        watch(sample.gauge_report, sample.bleeding);
    } else {
        steer(sample, now);
    }
    publish(std::move(sample), now);
    delegation_.review(status_, model_, now);
    back_off_ = {};
    return poll_interval();
}

/// A chip that holds a rule may start to bleed at any moment, so it is watched as if it did (S1).
/// A blocked FET is watched as closely, for its body diode.
Duration Controller::poll_interval() const {
    return may_be_bleeding_ || may_hold_rule_ || blocks_.any_is_wanted()
               ? std::min(model_.poll_interval, max_bleeding_interval)
               : model_.poll_interval;
}

/// A FET's thermistor raises no alarm, since that would take the limits to zero.
std::string Controller::explain(Alarms from_chip, const Sample& sample) const {
    std::string cause = explain_trips(from_chip, status_.trips);
    if (cause.empty() && model_.has_fet_thermistor && !is_known(sample.fet_temperature_c)) {
        return "the thermistor on the FETs is open or shorted, so nothing watches their "
               "temperature";
    }
    return cause;
}

void Controller::check_polarity(Sample& sample, Instant now) {
    const auto& cells_v = sample.cell_voltages_v;
    if (!sample.alarms.overlaps({Alarm::wiring, Alarm::implausible_reading})) {
        polarity_.observe(
            {.at = now,
             .cell_v =
                 std::reduce(cells_v.begin(), cells_v.end()) / static_cast<double>(cells_v.size()),
             .current_a = sample.current_a,
             .temperature_c =
                 sample.temperatures_c.empty() ? unknown : sample.temperatures_c.front()});
    }
    sample.alarms.set(Alarm::current_reversed, polarity_.looks_reversed());
    if (polarity_.looks_reversed() && status_.problem.empty()) {
        status_.problem =
            "the current's sign looks reversed, since the cells' voltage rises in discharge and "
            "falls in charge: swap the shunt's sense leads, or change invert_current";
    }
}

/// No limit of ours reaches a gauge, so there is neither a guard nor an inhibitor.
void Controller::watch(const GaugeReport& report, const CellSet& bleeding) {
    const Reason idle =
        report.balancing && bleeding.empty() ? Reason::chip_does_not_say : Reason::left_to_chip;
    for (std::size_t cell = 0; cell < model_.cell_count; ++cell) {
        status_.reasons[cell] = bleeding.contains(cell) ? Reason::chosen_by_chip : idle;
    }
    status_.remaining_s = report.balance_times_s;
}

void Controller::steer(Sample& sample, Instant now) {
    const CellSet admitted = decider_.decide(sample, now, status_);
    if (!chips_rule_) {
        drive(admitted, sample);
    }
    explain_read_back(sample.bleeding);
}

void Controller::drive(const CellSet& admitted, Sample& sample) {
    const Instant now = clock_.now();
    const bool keep_alive_due =
        !admitted.empty() &&
        (model_.timing.host_pauses ||
         now - commanded_at_ + model_.poll_interval + keep_alive_margin >= max_bleeding_interval);
    if (admitted != commanded_ || keep_alive_due || !sample.bleeding.is_subset_of(admitted)) {
        may_be_bleeding_ = true;
        commanded_ = admitted;
        commanded_at_ = now;
        sample.bleeding = monitor_.bleed(admitted);
        bookkeeper_.note_mask_written(admitted, clock_.now());
    }
    may_be_bleeding_ = !admitted.empty() || !sample.bleeding.empty();
}

void Controller::explain_read_back(const CellSet& bleeding) {
    const Reason unasked = chips_rule_ ? Reason::chosen_by_chip : Reason::stopping;
    for (std::size_t cell = 0; cell < model_.cell_count; ++cell) {
        if (bleeding.contains(cell) != commanded_.contains(cell)) {
            status_.reasons[cell] =
                bleeding.contains(cell) ? unasked : Reason::chip_has_not_started;
        }
    }
}

void Controller::publish(Sample sample, Instant now) {
    if (!sample.alarms.contains(Alarm::implausible_reading)) {
        status_.state = PackState::online;
        status_.measured_at = now;
    } else if (status_.state == PackState::offline) {
        status_.state = PackState::starting;
    }
    if (status_.measured_at) {
        status_.sample = std::move(sample);
    } else {
        status_.sample = {.modules = std::move(sample.modules),
                          .alarms = sample.alarms,
                          .bleeding = sample.bleeding,
                          .loose_tap_cells = sample.loose_tap_cells,
                          .impossible_cells = sample.impossible_cells};
        std::ranges::fill(status_.remaining_s, unknown);
    }
}

void Controller::go_offline(const DeviceError& error) {
    phase_ = Phase::disconnected;
    commanded_ = {};
    blocks_.lose_contact();
    status_.lose_contact(error.what());
    status_.sample.alarms.set(Alarm::chain_broken, error.fault() == DeviceFault::chain_broken);
    status_.sample.silent_chip = error.source().chip;
    const bool rejected = error.fault() == DeviceFault::rejected;
    if (error.fault() == DeviceFault::stale || rejected) {
        delegation_.note_no_readings(clock_.now());
    }
    if (rejected && model_.takes_a_rule) {
        may_hold_rule_ = chip_may_carry_on();
    }
    if (may_be_bleeding_) {
        try {
            monitor_.stop();
            may_be_bleeding_ = false;
        } catch (const DeviceError&) {
            status_.problem += " (the bleeders could not be turned off)";
        }
    }
    const bool can_wait = rejected && !may_be_bleeding_ && !may_hold_rule_;
    back_off_ = std::clamp(2 * back_off_, first_back_off,
                           can_wait ? max_back_off_when_rejected : max_back_off);
    retry_at_ = clock_.now() + back_off_;
}

/// After a refused setting, only the chip knows whether it is balancing by itself, on our orders or
/// an earlier daemon's.
bool Controller::chip_may_carry_on() {
    try {
        return monitor_.stop() == Stopped::chip_carries_on;
    } catch (const DeviceError&) {
        return true;
    }
}

}  // namespace cellkeeper
