#include "sim/bq76pl455a/rules.hpp"

namespace cellkeeper::sim::bq76pl455a {
namespace {

bool is_reserved_code(const Register& which, unsigned value) {
    switch (which.address) {
    case reg::oversmpl.address:
        return (value & 0x60) != 0x60 || (value & 7) > 5;
    case reg::nchan.address:
        return value == 0 || value > cell_inputs;
    case reg::devconfig.address:
        return (value & 0x0C) == 0x0C;
    case reg::cbconfig.address:
        return value >> 4 > 9;
    case reg::cto.address:
        return value >> 4 > 0xD || (value & 0xF) > 0xD;
    default:
        return false;
    }
}

}  // namespace

void check_value(const Register& which, unsigned value, ViolationLog& log) {
    if ((value & ~which.bits) != 0) {
        log.record("reserved or read-only bit set in register", which.address);
    } else if (is_reserved_code(which, value)) {
        log.record("reserved code in register", which.address);
    } else if (which.role == Role::kept && value != which.reset) {
        log.record("change to a register that must keep its reset value", which.address);
    }
    if (which.address == reg::dev_ctrl.address && (value & dev_ctrl::write_eeprom) != 0) {
        log.record("WRITE_EEPROM set");
    }
    if (which.address == reg::devconfig.address && (value & devconfig::regulator_off) != 0) {
        log.record("regulator turned off");
    }
}

void check_channels(const RegisterFile& registers, ViolationLog& log) {
    const unsigned channels = registers[reg::channels];
    if (channels == 0) {
        log.record("CMD with no channel selected");
    }
    if (((channels >> 16) & ~registers.cells_in_use()) != 0) {
        log.record("channel above NCHAN selected", channels);
    }
}

}  // namespace cellkeeper::sim::bq76pl455a
