#include "sim/bq769x2/fets.hpp"

#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq769x2 {
namespace {

constexpr Duration fet_check_period = 250ms;
constexpr unsigned discharge_off = 0x01;
constexpr unsigned charge_off = 0x04;

/// Bits of FET Options.
enum FetOption : unsigned { sfet, sleepchg, host_fet_en, fet_ctrl_en, pdsg_en, fet_init_off };

}  // namespace

void Fets::block(unsigned blocks) {
    if (memory_->bit(setting::fet_options, host_fet_en)) {
        blocks_ = blocks;
    }
}

void Fets::reload_blocks() {
    blocks_ = bit_if(memory_->bit(setting::fet_options, fet_init_off), all_blocks);
}

void Fets::update(const Conditions& conditions, Instant now) {
    const auto option = [&](FetOption bit) { return memory_->bit(setting::fet_options, bit); };
    const auto allowed = [&](unsigned off_bit, unsigned fault_map) {
        return conditions.enabled && option(fet_ctrl_en) && (blocks_ & off_bit) == 0 &&
               (conditions.faults & memory_->u3(fault_map)) == 0;
    };
    bool charge =
        allowed(charge_off, setting::chg_protections) && (!conditions.asleep || option(sleepchg));
    bool discharge = allowed(discharge_off, setting::dsg_protections);
    if (option(sfet) && charge != discharge) {
        const double body_diode_ma = charge ? conditions.current_ma : -conditions.current_ma;
        if (body_diode_ma > memory_->i2(setting::body_diode)) {
            charge = discharge = true;
        }
    }
    const bool checking = waiting_ && now >= next_check_;
    if (now >= next_check_) {
        next_check_ += fet_check_period * ((now - next_check_) / fet_check_period + 1);
    }
    charge_on_ = charge && (charge_on_ || checking);
    discharge_on_ = discharge && (discharge_on_ || checking);
    waiting_ = charge != charge_on_ || discharge != discharge_on_;
}

}  // namespace cellkeeper::sim::bq769x2
