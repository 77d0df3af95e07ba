#include "sim/bq769x2/fets.hpp"

#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq769x2 {
namespace {

constexpr Duration fet_check_period = 250ms;
constexpr unsigned discharge_off = 0x01;
constexpr unsigned predischarge_off = 0x02;
constexpr unsigned charge_off = 0x04;

constexpr Duration predischarge_step = 10ms;
constexpr double stop_delta_step_v = 0.01;

// In the configuration of DCHG and DDSG:
constexpr unsigned output_function = 2;
constexpr unsigned driven_from_reg1_bit = 5;
constexpr unsigned active_low_bit = 7;

}  // namespace

unsigned Fets::status() const {
    return bit_if(drivers_.charge, 0x01) | bit_if(drivers_.discharge, 0x04) |
           bit_if(drivers_.predischarge, 0x08) |
           bit_if(is_output(setting::dchg_config) && !drivers_.charge, 0x10) |
           bit_if(is_output(setting::ddsg_config) && !discharge_begun(), 0x20);
}

Gates Fets::high_side_gates() const {
    // The predischarge FET is a P-channel one, and needs no pump.
    return memory_->bit(setting::charge_pump, 0) ? drivers_
                                                 : Gates{.predischarge = drivers_.predischarge};
}

/// A pin is asserted while its driver is off, so the wrong polarity closes a FET on a fault.
Gates Fets::low_side_gates(bool reg1_on) const {
    const auto high = [&](unsigned config, bool driver_on) {
        return reg1_on && is_output(config) && memory_->bit(config, driven_from_reg1_bit) &&
               driver_on == memory_->bit(config, active_low_bit);
    };
    return {.charge = high(setting::dchg_config, drivers_.charge),
            .discharge = high(setting::ddsg_config, discharge_begun())};
}

bool Fets::uses_output_pins() const {
    return is_output(setting::dchg_config) || is_output(setting::ddsg_config);
}

void Fets::block(unsigned blocks) {
    if (has(host_fet_en)) {
        blocks_ = blocks;
    }
}

void Fets::reload_blocks() {
    blocks_ = bit_if(has(fet_init_off), all_blocks);
}

void Fets::update(const Conditions& conditions, Instant now) {
    const auto allowed = [&](unsigned off_bit, unsigned fault_map) {
        return conditions.enabled && has(fet_ctrl_en) && (blocks_ & off_bit) == 0 &&
               (conditions.faults == 0 || (conditions.faults & memory_->u3(fault_map)) == 0);
    };
    bool charge =
        allowed(charge_off, setting::chg_protections) && (!conditions.asleep || has(sleepchg));
    bool discharge = allowed(discharge_off, setting::dsg_protections);
    const bool is_held_by_host =
        conditions.block_beats_body_diode && (blocks_ & (charge_off | discharge_off)) != 0;
    const bool spares_body_diode = has(sfet) && !is_held_by_host && charge != discharge &&
                                   (charge ? conditions.current_ma : -conditions.current_ma) >
                                       memory_->i2(setting::body_diode);
    const bool checking = waiting_ && now >= next_check_;
    if (now >= next_check_) {
        next_check_ += fet_check_period * ((now - next_check_) / fet_check_period + 1);
    }
    if (!discharge) {
        end_predischarge(spares_body_diode && (drivers_.discharge || checking));
    } else if (!drivers_.discharge) {
        turn_on_discharge(checking, conditions.load_gap_v, now);
    }
    charge = charge || spares_body_diode;
    discharge = discharge || spares_body_diode;
    drivers_.charge = charge && (drivers_.charge || checking);
    waiting_ = charge != drivers_.charge || discharge != drivers_.discharge;
}

bool Fets::is_output(unsigned pin_config) const {
    return memory_->field(pin_config, 1, 0) == output_function;
}

/// A time-out or a stop delta of 0 is not used.
void Fets::turn_on_discharge(bool checking, double load_gap_v, Instant now) {
    if (drivers_.predischarge) {
        const double delta_v = stop_delta_step_v * memory_->u1(setting::predischarge_delta);
        if (now >= predischarge_ends_at_ || (checking && delta_v > 0 && load_gap_v <= delta_v)) {
            end_predischarge(true);
        }
    } else if (checking && has(pdsg_en) && (blocks_ & predischarge_off) == 0) {
        const Duration timeout = predischarge_step * memory_->u1(setting::predischarge_timeout);
        drivers_.predischarge = true;
        predischarge_ends_at_ = timeout > 0s ? now + timeout : Instant::max();
    } else {
        drivers_.discharge = checking;
    }
}

void Fets::end_predischarge(bool discharge) {
    drivers_.predischarge = false;
    drivers_.discharge = discharge;
    predischarge_ends_at_ = Instant::max();
}

}  // namespace cellkeeper::sim::bq769x2
