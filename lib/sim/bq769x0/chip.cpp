#include "sim/bq769x0/chip.hpp"

#include <algorithm>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq769x0 {
namespace {

constexpr unsigned required_cc_cfg = 0x19;
constexpr unsigned ship_sequence = 0b00'01'10;
constexpr unsigned opens_both_fets = flag::xready | flag::ovrd_alert;
constexpr unsigned opens_charge_fet = opens_both_fets | flag::ov;
constexpr unsigned opens_discharge_fet = opens_both_fets | flag::uv | flag::scd | flag::ocd;
/// The longest that a limit can be crossed unnoticed while conversions are skipped.
constexpr Duration longest_step_under_load = 1s;

}  // namespace

Chip::Chip(Model model, Board& board, Instant now, ViolationLog& log)
    : board_(board),
      log_(log),
      balancer_(model, board, log),
      adc_(model, board, balancer_),
      now_(now) {}

void Chip::run_until(Instant end) {
    // The board may have changed since the last call, so the first conversion is never skipped.
    bool may_skip = false;
    while (now_ < end) {
        judge_current();
        Instant until = std::min({end, protections_.deadline(), board_.next_change(),
                                  may_skip ? end : adc_.cell_schedule().next()});
        if (!board_.at_rest()) {
            until = std::min(until, now_ + longest_step_under_load);
        }
        const bool converts = until >= adc_.cell_schedule().next();
        pass_time(until);
        may_skip = converts && !protections_.timing_cells();
    }
}

void Chip::boot() {
    controls_ = controls_after_boot;
    shut_history_ = 0;
    in_ship_mode_ = false;
    protections_ = {};
    adc_.reset();
    apply_controls();
}

void Chip::ship() {
    controls_ = controls_after_boot;
    in_ship_mode_ = true;
    apply_controls();
}

void Chip::latch(unsigned flags) {
    if (flags != 0) {
        controls_[reg::sys_stat] |= flags;
        apply_controls();
    }
}

unsigned Chip::read(unsigned address) const {
    return controls_[address] |
           bit_if(address == reg::sys_ctrl1 && load_present(), ctrl1::load_present);
}

void Chip::write(unsigned address, unsigned value) {
    check_value(address, value);
    value &= writable_bits[address];
    if (address == reg::sys_stat) {
        controls_[address] &= ~value;
    } else if (address == reg::sys_ctrl1) {
        write_ctrl1(value);
    } else if (address == reg::sys_ctrl2) {
        write_ctrl2(value);
    } else {
        controls_[address] = value;
    }
    if (address >= reg::protect1) {
        ++reconfigurations_;
    }

    // Before XREADY can clear the pattern: the host is at fault even if it was lucky.
    if (const unsigned mask = balancing_mask(); mask != 0) {
        balancer_.check_pattern(mask);
        if (!is_set(reg::sys_ctrl1, ctrl1::adc_en)) {
            log_.record("balancing with ADC_EN clear");
        }
    }
    apply_controls();
}

/// The chip senses a load through its CHG pin, so also behind an open discharge FET.
bool Chip::load_present() const {
    return !is_set(reg::sys_ctrl2, ctrl2::chg_on) && board_.battery().demand_a() < 0;
}

void Chip::pass_time(Instant until) {
    const double shunt_v = board_.shunt_voltage_v();
    board_.run_until(until);
    unsigned flags = protections_.judge_current(controls_, board_, until);
    if (adc_.run_counter(shunt_v, now_, until)) {
        flags |= flag::cc_ready;
        controls_[reg::sys_ctrl2] &= ~ctrl2::cc_oneshot;
    }
    if (adc_.run_cells(until)) {
        flags |= protections_.judge_cells(controls_, adc_.readings(), adc_.cell_schedule().last());
    }
    adc_.run_temperatures(until);
    balancer_.check_currents();
    now_ = until;
    latch(flags);
}

void Chip::check_value(unsigned address, unsigned value) {
    if ((value & ~writable_bits[address]) != 0) {
        log_.record("reserved or read-only bit set in register", address);
    }
    if (address == reg::sys_ctrl1 && (value & ctrl1::shut) != 0) {
        log_.record("SHUT bit set");
    }
    if (address == reg::sys_ctrl2 && (value & ctrl2::delay_dis) != 0) {
        log_.record("DELAY_DIS set");
    }
    if (address == reg::cc_cfg && value != required_cc_cfg) {
        log_.record("CC_CFG other than 0x19", value);
    }
}

void Chip::write_ctrl1(unsigned value) {
    controls_[reg::sys_ctrl1] = value;
    if ((value & ctrl1::adc_en) == 0) {
        protections_.forget_cells();
    }
    shut_history_ = ((shut_history_ << 2) | (value & ctrl1::shut)) & 0b11'11'11;
    if (shut_history_ == ship_sequence) {
        ship();
    }
}

void Chip::write_ctrl2(unsigned value) {
    const bool one_shot_ignored =
        (value & ctrl2::cc_en) != 0 || is_set(reg::sys_stat, flag::cc_ready);
    controls_[reg::sys_ctrl2] = value & ~bit_if(one_shot_ignored, ctrl2::cc_oneshot);
}

void Chip::apply_controls() {
    controls_[reg::sys_ctrl2] &=
        ~(bit_if(is_set(reg::sys_stat, opens_charge_fet), ctrl2::chg_on) |
          bit_if(is_set(reg::sys_stat, opens_discharge_fet), ctrl2::dsg_on));
    if (is_set(reg::sys_stat, flag::xready)) {
        std::fill_n(controls_.begin() + reg::cellbal1, max_groups, 0U);
    }
    board_.set_gates({.charge = is_set(reg::sys_ctrl2, ctrl2::chg_on),
                      .discharge = is_set(reg::sys_ctrl2, ctrl2::dsg_on)});
    balancer_.close_only(balancing_mask());
    adc_.select(is_set(reg::sys_ctrl1, ctrl1::temp_sel), now_);
    adc_.enable(is_set(reg::sys_ctrl1, ctrl1::adc_en), now_);
    adc_.enable_counter(is_set(reg::sys_ctrl2, ctrl2::cc_en | ctrl2::cc_oneshot), now_);
}

unsigned Chip::balancing_mask() const {
    unsigned mask = 0;
    for (unsigned group = 0; group < max_groups; ++group) {
        mask |= controls_[reg::cellbal1 + group] << (group * inputs_per_group);
    }
    return mask;
}

}  // namespace cellkeeper::sim::bq769x0
