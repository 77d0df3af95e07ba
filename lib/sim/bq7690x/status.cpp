// What the chip shows of itself: its FETs and its status words.

#include "sim/bq7690x/chip.hpp"
#include "sim/bytes.hpp"
#include "sim/regulator.hpp"

namespace cellkeeper::sim::bq7690x {

Gates Chip::wanted_gates() const {
    const bool off_for_sleep = mode_ == Mode::sleep && !memory_.bit(setting::fet_options, 4);
    const bool charge = fet_on(0x02, !off_for_sleep && !protections_.opens_charge_fet());
    const bool discharge = fet_on(0x01, !protections_.opens_discharge_fet());
    // SFET closes a lone open FET while its body diode conducts, even against the host.
    const bool spares_body_diode =
        charge != discharge && memory_.bit(setting::fet_options, 3) &&
        (charge ? 1 : -1) * adc_.steady_current() > memory_.i2(setting::body_diode);
    return {.charge = charge || spares_body_diode, .discharge = discharge || spares_body_diode};
}

double Chip::regout_v() const {
    const bool on = mode_ != Mode::shutdown && (controls_.regout_control & 0x08U) != 0;
    return on ? regulator_v(controls_.regout_control) : 0;
}

/// In FET Control, a FET's force-off bit lies two above its force-on bit.
bool Chip::fet_on(unsigned force_on_bit, bool allowed) const {
    const bool forced_off =
        memory_.bit(setting::fet_options, 6) && (controls_.fet_control & (force_on_bit << 2)) != 0;
    const bool forced_on =
        memory_.bit(setting::fet_options, 5) && (controls_.fet_control & force_on_bit) != 0;
    return running() && !forced_off && (forced_on || (controls_.fets_enabled && allowed));
}

unsigned Chip::battery_status() const {
    const unsigned security = controls_.sealed ? 0x0C00 : 0x0400;
    return bit_if(mode_ == Mode::sleep, 0x8000) |          // SLEEP
           bit_if(mode_ == Mode::deep_sleep, 0x4000) |     // DEEPSLEEP
           bit_if(protections_.alerts() != 0, 0x2000) |    // SA
           bit_if(protections_.faults() != 0, 0x1000) |    // SS
           bit_if(now_ >= ready_at_, security) |           // SEC
           bit_if(controls_.fets_enabled, 0x0100) |        // FET_EN
           bit_if(power_on_reset_, 0x0080) |               // POR
           bit_if(controls_.sleep_enabled, 0x0040) |       // SLEEP_EN
           bit_if(mode_ == Mode::config_update, 0x0020) |  // CFGUPDATE
           bit_if(controls_.alarm_status != 0, 0x0010) |   // ALERTPIN
           bit_if(charge_fet_on(), 0x0008) |               // CHG
           bit_if(discharge_fet_on(), 0x0004);             // DSG
}

unsigned Chip::raw_alarms() const {
    return bit_if(byte_of(protections_.faults(), 1) != 0, 0x8000) |  // SSA
           bit_if(byte_of(protections_.faults(), 0) != 0, 0x4000) |  // SSB
           bit_if(byte_of(protections_.alerts(), 1) != 0, 0x2000) |  // SAA
           bit_if(byte_of(protections_.alerts(), 0) != 0, 0x1000) |  // SAB
           bit_if(!charge_fet_on(), 0x0800) |                        // XCHG
           bit_if(!discharge_fet_on(), 0x0400) |                     // XDSG
           bit_if(balancer_.switching(), 0x0100) |                   // CB
           bit_if(power_on_reset_, 0x0001);                          // POR
}

void Chip::latch_alarms(unsigned pulses) {
    controls_.alarm_status |= (raw_alarms() | pulses) & controls_.alarm_enable;
}

}  // namespace cellkeeper::sim::bq7690x
