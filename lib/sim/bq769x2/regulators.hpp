#pragma once

#include "sim/bq769x2/data_memory.hpp"
#include "sim/regulator.hpp"
#include "sim/violation_log.hpp"

namespace cellkeeper::sim::bq769x2 {

/// REG1 and REG2, and the pre-regulator REG0 that feeds them. TI does not say when a new setting
/// acts, so it acts as late as it can: on leaving CONFIG_UPDATE.
class Regulators {
public:
    [[nodiscard]] double reg1_v() const { return fed_ ? output_v(control_) : 0; }

    void load(const DataMemory& memory, ViolationLog& log) {
        control(memory.u1(setting::reg12_config), log);
        fed_ = memory.bit(setting::reg0_config, 0);
    }

    /// Takes the byte of REG12 Config or of REG12_CONTROL.
    void control(unsigned byte, ViolationLog& log) {
        for (const unsigned shift : {0U, 4U}) {
            const double old_v = output_v(control_ >> shift);
            const double new_v = output_v(byte >> shift);
            if (old_v > 0 && new_v > 0 && old_v != new_v) {
                log.record("voltage of a regulator changed while it is on", byte);
            }
        }
        control_ = byte;
    }

private:
    /// From a regulator's four bits: the enable, and the voltage above it.
    static double output_v(unsigned bits) { return bits % 2 != 0 ? regulator_v(bits >> 1U) : 0; }

    unsigned control_ = 0;
    bool fed_ = false;
};

}  // namespace cellkeeper::sim::bq769x2
