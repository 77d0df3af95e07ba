#include "sim/bq769x2/chip.hpp"

#include <algorithm>
#include <cmath>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq769x2 {
namespace {

// From power-up:
constexpr Duration first_answer = 50ms;
constexpr Duration first_cells = 69ms;
constexpr Duration first_full_scan = 164ms;
constexpr Duration first_fet_check = 282ms;

constexpr Duration tick_period = 1s;
/// A board at rest for this long has outlasted any reading's age plus any delay.
constexpr Duration settling_time = 15min;

}  // namespace

Chip::Chip(Model model, Board& board, Instant now, BusOptions otp, ViolationLog& log)
    : model_(model),
      board_(board),
      log_(log),
      otp_(otp),
      memory_(model, otp),
      adc_(model, board, memory_),
      protections_(memory_),
      fets_(memory_, now),
      balancer_(board, memory_, adc_, log),
      now_(now) {
    power_up(now - first_answer);
}

unsigned Chip::battery_status() const {
    const bool initialised = (milestones_ & init_completed) != 0;
    return bit_if(mode_ == Mode::sleep, 0x8000) |                                 // SLEEP
           bit_if(protections_.faults() != 0, 0x0800) |                           // SS
           bit_if(controls_.fuse_driven, 0x0400) |                                // FUSE
           bit_if(initialised, static_cast<unsigned>(controls_.security) << 8) |  // SEC
           bit_if(power_on_reset_, 0x0008) |                                      // POR
           bit_if(controls_.sleep_enabled, 0x0004) |                              // SLEEP_EN
           bit_if(mode_ == Mode::config_update, 0x0001);                          // CFGUPDATE
}

void Chip::run_until(Instant end) {
    if (now_ >= end) {
        return;
    }
    judge(false);  // The board may have been changed since the last call.
    Instant still_since = now_;
    while (now_ < end) {
        if (!board_.at_rest()) {
            still_since = now_;
        }
        step_to(std::min(end, next_event(now_ - still_since > settling_time)));
    }
}

void Chip::note_traffic() {
    last_traffic_ = now_;
    protections_.judge_host_silence(0s);
    react();
}

void Chip::request_config_update(bool inside) {
    switch_config_update();  // A request still under way comes first.
    config_update_wanted_ = inside;
    config_switch_at_ = now_ + (inside ? config_entry_time : config_exit_time);
    if (inside && mode_ != Mode::config_update) {
        ++reconfigurations_;
    }
}

void Chip::enter_deep_sleep() {
    if (running()) {
        halt(Mode::deep_sleep);
    }
}

void Chip::exit_deep_sleep() {
    if (mode_ == Mode::deep_sleep) {
        start();
    }
}

void Chip::seal() {
    controls_.security = Security::sealed;
    controls_.manufacturing_status = memory_.u2(setting::mfg_status_init);
}

void Chip::balance(unsigned mask) {
    balancer_.inspect(mask);
    if (running()) {
        balancer_.request(mask, now_, std::min(loop_ends_at_, next_tick_), mode_ == Mode::sleep);
    }
}

unsigned Chip::alarm_levels() const {
    const unsigned alerts = protections_.alerts();
    const bool alerted = alerts != 0 && (alerts & memory_.u3(setting::alert_masks)) != 0;
    return bit_if(protections_.faults() > 0xFF, 0x8000) |            // SSBC
           bit_if(byte_of(protections_.faults(), 0) != 0, 0x4000) |  // SSA
           bit_if(alerted, 0x1000) |                                 // MSK_SFALERT
           bit_if(!fets_.drivers().charge, 0x0040) |                 // XCHG
           bit_if(!fets_.drivers().discharge, 0x0020) |              // XDSG
           bit_if(controls_.fuse_driven, 0x0008) |                   // FUSE
           bit_if(balancer_.active() != 0, 0x0004);                  // CB
}

void Chip::pulse(unsigned alarms) {
    controls_.alarm_status |= alarms & controls_.alarm_enable;
}

void Chip::power_up(Instant at) {
    halt(Mode::shutdown);
    memory_ = {model_, otp_};
    adc_.reset();
    protections_ = Protections(memory_);
    fets_ = {memory_, at + first_fet_check};
    board_.set_gates({});
    balancer_.clear_totals();
    controls_ = {.manufacturing_status = memory_.u2(setting::mfg_status_init)};
    reload_controls();
    start();
    power_on_reset_ = true;
    config_update_wanted_ = false;
    milestones_ = init_started;
    config_switch_at_ = Instant::max();
    answers_from_ = at + first_answer;
    loop_ends_at_ = at + first_cells;
    next_tick_ = at + tick_period;
}

void Chip::reload_controls() {
    controls_.sleep_enabled = memory_.bit(setting::power_config + 1, 0);
    controls_.alarm_enable = memory_.u2(setting::alarm_mask);
    fets_.reload_blocks();
    regulators_.load(memory_, log_);
}

void Chip::switch_config_update() {
    config_switch_at_ = Instant::max();
    if (mode_ == Mode::shutdown || config_update_wanted_ == (mode_ == Mode::config_update)) {
        return;
    }
    if (config_update_wanted_) {
        halt(Mode::config_update);
        balancer_.clear_totals();
        const unsigned kept =
            bit_if(!board_.faults().config_update_reloads_fet_enable, Controls::fet_en);
        controls_.manufacturing_status = (controls_.manufacturing_status & kept) |
                                         (memory_.u2(setting::mfg_status_init) & ~kept);
    } else {
        power_on_reset_ = false;
        reload_controls();
        start();
    }
}

void Chip::start() {
    mode_ = Mode::normal;
    adc_.restart();
    balancer_.restart(now_);
    loop_ends_at_ = now_ + loop_period();
    awake_until_ = now_ + tick_period;
    last_traffic_ = now_;
}

void Chip::halt(Mode mode) {
    mode_ = mode;
    if (mode == Mode::shutdown) {
        regulators_ = {};
    }
    balancer_.reset();
    protections_.pause();
    loop_ends_at_ = Instant::max();
}

/// The end of a loop is no event: all the loops that end within a step are taken as one.
Instant Chip::next_event(bool skip_ticks) const {
    return std::min({skip_ticks ? Instant::max() : next_tick_, config_switch_at_,
                     protections_.deadline(), fets_.deadline(), balancer_.deadline(),
                     board_.next_change()});
}

void Chip::step_to(Instant until) {
    const Duration step = until - now_;
    if (running() && !frozen_) {
        adc_.count_charge(now_, until, mode_ == Mode::sleep);
    }
    board_.run_until(until);
    now_ = until;
    if (now_ >= loop_ends_at_) {
        end_loops();
    }
    balancer_.pass_time(step, now_);
    if (now_ >= config_switch_at_) {
        switch_config_update();
    }
    const bool at_tick = now_ >= next_tick_;
    if (at_tick) {
        tick();
    }
    judge(at_tick);
}

Duration Chip::loop_period() const {
    if (mode_ == Mode::sleep) {
        return std::max<Duration>(1s * memory_.u1(setting::voltage_time), tick_period);
    }
    const Duration period = adc_.loop_period(balancer_.active() != 0);
    const bool waking = (milestones_ & full_scan_ended) == 0;
    return waking ? std::max(period, (first_full_scan - first_cells) / 2) : period;
}

void Chip::end_loops() {
    const Duration period = loop_period();
    const std::int64_t loops = (now_ - loop_ends_at_) / period + 1;
    loop_ends_at_ += period * loops;
    if (frozen_) {
        return;
    }
    const bool full_scan = adc_.latch(mode_ == Mode::sleep ? Adc::loops_per_full_scan : loops,
                                      loop_ends_at_ - period, balancer_.active());
    const unsigned reached =
        loop_ended | bit_if(full_scan, full_scan_ended) | (init_completed & ~milestones_);
    milestones_ |= reached;
    pulse(reached);
}

void Chip::tick() {
    next_tick_ += tick_period * ((now_ - next_tick_) / tick_period + 1);
    if (running()) {
        balancer_.tick(now_, mode_ == Mode::sleep);
    }
    if (mode_ == Mode::normal && now_ >= awake_until_ && may_sleep()) {
        mode_ = Mode::sleep;
        loop_ends_at_ = now_ + loop_period();
    }
}

void Chip::judge(bool at_tick) {
    if (running()) {
        // While cells bleed, the voltage comparators get a look only once a second.
        if (at_tick || balancer_.active() == 0 || now_ >= protections_.deadline()) {
            protections_.judge_cells(adc_.present_range(), now_);
        }
        judge_current();
        protections_.judge_temperatures(adc_.latched(), now_);
        protections_.judge_host_silence(now_ - last_traffic_);
    }
    react();
}

void Chip::judge_current() {
    protections_.judge_current(board_, adc_.current_ma(), now_);
}

void Chip::react() {
    if (protections_.stop_balancing() || balancer_.too_hot_or_cold()) {
        balancer_.stop();
    }
    if (mode_ == Mode::sleep && !may_sleep()) {
        mode_ = Mode::normal;
        awake_until_ = now_ + 1s * memory_.u1(setting::sleep_hold_off);
        loop_ends_at_ = std::min(loop_ends_at_, next_tick_);
        pulse(woke);
    }
    // The comparators see an inrush at once, and one without a delay opens the FET again.
    while (drive_fets() && running()) {
        judge_current();
    }
    pulse(alarm_levels());
}

bool Chip::drive_fets() {
    const bool predischarging = fets_.drivers().predischarge;
    fets_.update({.enabled = running() && (controls_.manufacturing_status & Controls::fet_en) != 0,
                  .asleep = mode_ == Mode::sleep,
                  .faults = protections_.faults(),
                  .current_ma = adc_.current_ma(),
                  .load_gap_v = predischarging ? board_.stack_voltage_v() - adc_.pack_v() : 0,
                  .block_beats_body_diode = board_.faults().block_beats_body_diode},
                 now_);
    const auto& path = board_.wiring().power_path;
    if (!path) {
        return board_.set_gates(fets_.drivers());
    }
    return board_.set_gates(path->low_side_drivers ? fets_.low_side_gates(regulators_.reg1_v() > 0)
                                                   : fets_.high_side_gates());
}

bool Chip::may_sleep() const {
    // The chip finds a charger behind its open FET by the voltage at the PACK pin.
    const bool charger_waits =
        board_.wiring().power_path && !board_.gates().charge && board_.battery().demand_a() > 0;
    return controls_.sleep_enabled && !charger_waits && protections_.faults() == 0 &&
           !balancer_.keeps_chip_awake() &&
           std::abs(adc_.current_ma()) < memory_.i2(setting::sleep_current);
}

}  // namespace cellkeeper::sim::bq769x2
