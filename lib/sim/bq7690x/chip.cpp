#include "sim/bq7690x/chip.hpp"

#include <algorithm>
#include <cmath>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq7690x {
namespace {

constexpr Duration first_scan_after_reset = 9400us;
constexpr Duration start_up_scan = 7ms;
constexpr Duration cc1_period = 250ms;
constexpr Duration sleep_hold_off = 10s;
constexpr double wake_step_v = 500e-6;
/// The longest that a limit can be crossed unnoticed while scans are skipped.
constexpr Duration longest_skip_under_load = 1s;

}  // namespace

Chip::Chip(Model model, Board& board, Instant now, BusOptions options, ViolationLog& log)
    : board_(board),
      log_(log),
      factory_address_(options.address),
      adc_(model, board, memory_),
      protections_(memory_),
      balancer_(board, memory_, adc_, log),
      now_(now) {
    reset();
    ready_at_ = now;  // It was powered before the host.
    memory_.set(setting::i2c_config, 1, options.crc ? 1 : 0);
    framing_.crc = options.crc;
}

void Chip::run_until(Instant end) {
    if (now_ < end) {
        protect();  // The board may have been changed since the last call.
    }
    while (now_ < end) {
        if (mode_ == Mode::sleep &&
            std::abs(board_.shunt_voltage_v()) > wake_step_v * memory_.u1(setting::wake_current)) {
            wake();
        }
        pass_time(std::min(end, next_event()));
        if (now_ == controls_.shutdown_at) {
            shut_down();
        }
        if (now_ == balancer_.deadline()) {
            balancer_.stop();
        }
        if (now_ == scan_ends_at_) {
            end_scan(end);
        }
        protect();
        latch_alarms();
    }
}

void Chip::reset() {
    halt(Mode::shutdown);
    memory_ = {};
    memory_.set(setting::i2c_address, 1, factory_address_);
    ready_at_ = now_ + first_scan_after_reset;
    adc_.reset();
    protections_.clear();
    controls_ = {};
    exit_config_update();
    power_on_reset_ = true;
    start(first_scan_after_reset);
}

void Chip::note_traffic() {
    last_traffic_ = now_;
    protections_.judge_host_silence(0s);
    protect();
    latch_alarms();
}

void Chip::enter_config_update() {
    if (balancer_.mask() != 0) {
        log_.record("CONFIG_UPDATE entered while bleeding");
    }
    if (mode_ != Mode::config_update) {
        ++reconfigurations_;
    }
    halt(Mode::config_update);
    protections_.clear();
    adc_.reset_passed_charge();
}

void Chip::exit_config_update() {
    const std::uint8_t address = memory_.u1(setting::i2c_address);
    framing_ = {.address = address == 0 ? BusOptions{}.address : address,
                .crc = memory_.bit(setting::i2c_config, 0)};
    controls_.sealed = memory_.bit(setting::security, 2);
    controls_.fets_enabled = memory_.bit(setting::fet_options, 2);
    controls_.sleep_enabled = memory_.bit(setting::power_config, 0);
    controls_.alarm_enable = memory_.u2(setting::alarm_mask);
    controls_.regout_control = memory_.field(setting::regout_config, 3, 0);
    power_on_reset_ = false;
    start(start_up_scan);
}

void Chip::enter_deep_sleep() {
    if (running()) {
        halt(Mode::deep_sleep);
    }
}

void Chip::exit_deep_sleep() {
    if (controls_.shutdown_at != Instant::max()) {
        reset();
    } else if (mode_ == Mode::deep_sleep) {
        start(start_up_scan);
    }
}

void Chip::shut_down() {
    halt(Mode::shutdown);
    controls_.shutdown_at = Instant::max();
}

void Chip::wake() {
    if (mode_ == Mode::sleep) {
        mode_ = Mode::normal;
        awake_until_ = now_ + sleep_hold_off;
        schedule_scans(now_);
        latch_alarms(woke);
    }
}

void Chip::balance(unsigned mask) {
    if ((mask & ~balancer_.valid_bits()) != 0) {
        log_.record("mask with a reserved bit or one above the cell count", mask);
    }
    if (mask != 0 && power_on_reset_) {
        log_.record("balancing while POR is set");
    }
    const bool commands_ignored = memory_.bit(setting::balancing_config, 0);
    if (controls_.sealed || commands_ignored || !running()) {
        return;
    }
    balancer_.request(blocks_balancing(adc_.latched()) ? 0 : mask, now_);
    if (balancer_.mask() != 0) {
        wake();
    }
}

void Chip::start(Duration first_scan) {
    mode_ = Mode::normal;
    starting_ = true;
    adc_.restart_counter();
    scan_ends_at_ = now_ + first_scan;
    awake_until_ = now_ + cc1_period;
    last_traffic_ = now_;
}

void Chip::halt(Mode mode) {
    balancer_.stop();
    mode_ = mode;
    scan_ends_at_ = Instant::max();
    board_.set_gates({});
}

void Chip::protect() {
    const auto judge = [&] {
        if (running()) {
            protections_.judge_current(board_, now_);
        }
    };
    judge();
    // The comparators see an inrush at once, and one without a delay opens the FET again.
    if (board_.set_gates(wanted_gates())) {
        judge();
        board_.set_gates(wanted_gates());
    }
}

Instant Chip::next_event() const {
    return std::min({scan_ends_at_, balancer_.deadline(), controls_.shutdown_at,
                     board_.next_change(),
                     running() ? std::max(now_, protections_.deadline()) : Instant::max()});
}

void Chip::pass_time(Instant until) {
    if (running()) {
        protections_.judge_host_silence(until - last_traffic_);
    }
    if (mode_ == Mode::normal && !frozen_) {
        adc_.count_charge(now_, until);
    }
    board_.run_until(until);
    now_ = until;
}

void Chip::end_scan(Instant end) {
    if (frozen_) {
        balancer_.end_scan();
        schedule_scans(std::min(end, balancer_.deadline()));
        return;
    }
    const Readings sampled = adc_.sample(now_);
    take_readings(sampled);
    protect();
    if (blocks_balancing(adc_.latched())) {
        balancer_.stop();
    }
    balancer_.end_scan();
    if (mode_ == Mode::sleep && !may_sleep(sampled.current)) {
        wake();
    } else if (mode_ == Mode::normal && now_ >= awake_until_ && may_sleep(adc_.cc1())) {
        mode_ = Mode::sleep;
        latch_alarms(fell_asleep);
    }
    schedule_scans(quiet_until(sampled, end));
}

void Chip::take_readings(const Readings& sampled) {
    const bool burst = starting_ || mode_ == Mode::sleep;
    const Renewed renewed =
        adc_.latch(sampled, burst ? Adc::scans_per_full_scan : scans_under_way_);
    protections_.judge_scan(adc_.latched(), renewed);
    latch_alarms(starting_ ? started_up : scan_ended | bit_if(renewed.full_scan, full_scan_ended));
    starting_ = false;
}

/// Takes all the scans that end by the horizon as one, or else just the next.
void Chip::schedule_scans(Instant horizon) {
    const Duration period =
        mode_ == Mode::sleep ? adc_.sleep_period() : adc_.scan_period(balancer_.switching());
    scans_under_way_ = std::max<std::int64_t>(1, (horizon - now_) / period);
    scan_ends_at_ = now_ + period * scans_under_way_;
}

/// Until when scans will do nothing but renew the readings.
Instant Chip::quiet_until(const Readings& sampled, Instant end) const {
    if (!protections_.settled(sampled) || (balancer_.mask() != 0 && blocks_balancing(sampled))) {
        return now_;
    }
    if (mode_ == Mode::normal && may_sleep(sampled.current)) {
        end = std::min(end, awake_until_);
    }
    if (!board_.at_rest()) {
        end = std::min(end, now_ + longest_skip_under_load);
    }
    return std::min({end, balancer_.deadline(), protections_.deadline()});
}

bool Chip::blocks_balancing(const Readings& readings) const {
    return protections_.cell_voltage_out_of_range() || balancer_.too_hot_or_cold(readings);
}

bool Chip::may_sleep(int current) const {
    return controls_.sleep_enabled && balancer_.mask() == 0 && protections_.alerts() == 0 &&
           std::abs(current) < memory_.i2(setting::sleep_current);
}

}  // namespace cellkeeper::sim::bq7690x
