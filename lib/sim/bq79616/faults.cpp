#include "sim/bq79616/faults.hpp"

#include <array>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq79616 {
namespace {

struct FaultGroup {
    unsigned Faults::* latched;
    unsigned mask_register;  ///< 0 or 1, for the masks and the resets alike
    unsigned mask_bit;
    unsigned summary_bit;
};

constexpr std::array fault_groups{
    FaultGroup{&Faults::power, 0, 0x01, 0x01},
    FaultGroup{&Faults::system, 0, 0x02, 0x02},
    FaultGroup{&Faults::over_voltage, 0, 0x08, 0x04},
    FaultGroup{&Faults::under_voltage, 0, 0x10, 0x04},
    FaultGroup{&Faults::over_temperature, 0, 0x20, 0x08},
    FaultGroup{&Faults::under_temperature, 0, 0x40, 0x08},
    FaultGroup{&Faults::uart, 1, 0x01, 0x10},
    FaultGroup{&Faults::from_above, 1, 0x10, 0x10},
    FaultGroup{&Faults::otp, 1, 0x40, 0x20},
};

}  // namespace

void Faults::clear(unsigned address, unsigned value) {
    for (const FaultGroup& group : fault_groups) {
        if (address == reg::fault_rst1 + group.mask_register && (value & group.mask_bit) != 0) {
            this->*group.latched = 0;
        }
    }
}

unsigned Faults::summary(const RegisterFile& registers) const {
    unsigned bits = 0;
    for (const FaultGroup& group : fault_groups) {
        if (this->*group.latched != 0 &&
            !registers.is_set(reg::fault_msk1 + group.mask_register, group.mask_bit)) {
            bits |= group.summary_bit;
        }
    }
    return bits;
}

unsigned Faults::detail(unsigned address) const {
    switch (address) {
    case reg::fault_comm1:
        return uart;
    case reg::fault_comm3:
        return from_above;
    case reg::fault_otp:
        return otp;
    case reg::fault_sys:
        return system;
    case reg::fault_ov1:
    case reg::fault_ov2:
        return byte_of(over_voltage, reg::fault_ov2 - address);
    case reg::fault_uv1:
    case reg::fault_uv2:
        return byte_of(under_voltage, reg::fault_uv2 - address);
    case reg::fault_ot:
        return over_temperature;
    case reg::fault_ut:
        return under_temperature;
    case reg::fault_pwr1:
        return power;
    default:
        return 0;
    }
}

}  // namespace cellkeeper::sim::bq79616
