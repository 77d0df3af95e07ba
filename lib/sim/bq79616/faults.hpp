#pragma once

#include "sim/bq79616/registers.hpp"

namespace cellkeeper::sim::bq79616 {

namespace fault {
enum : unsigned {
    twarn = 0x01,  // FAULT_SYS
    cts = 0x04,
    ctl = 0x08,
    drst = 0x10,
    stop_det = 0x01,  // FAULT_COMM1
    commclr_det = 0x02,
    uart_rc = 0x04,
    fcomm_det = 0x08,  // FAULT_COMM3
    cust_crc = 0x10,   // FAULT_OTP
    avdd_ov = 0x01,    // FAULT_PWR1
};
}  // namespace fault

/// The latched faults, a member for each group that can be masked and cleared.
struct Faults {
    unsigned power = 0;
    unsigned system = 0;
    unsigned over_voltage = 0;
    unsigned under_voltage = 0;
    unsigned over_temperature = 0;
    unsigned under_temperature = 0;
    unsigned uart = 0;
    unsigned from_above = 0;
    unsigned otp = 0;

    /// By a write to FAULT_RST1 or FAULT_RST2.
    void clear(unsigned address, unsigned value);
    [[nodiscard]] unsigned summary(const RegisterFile& registers) const;
    /// 0 for any other register.
    [[nodiscard]] unsigned detail(unsigned address) const;
};

}  // namespace cellkeeper::sim::bq79616
