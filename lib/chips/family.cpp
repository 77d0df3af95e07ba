#include "chips/family.hpp"

#include <fmt/core.h>

namespace cellkeeper {

void require_family(const Family& family, RegisterLink& link) {
    if (!family.recognise(link)) {
        throw DeviceError(DeviceFault::wrong_chip,
                          fmt::format("what answers does not read like a {}: check `chip` and "
                                      "`address`, and run cellctl probe to look for CRC errors",
                                      family.name));
    }
}

void require_crc_as_configured(const ChipSetup& setup, const RegisterLink& link) {
    if (setup.crc && *setup.crc != link.crc()) {
        throw DeviceError(DeviceFault::wrong_chip,
                          fmt::format("the chip's CRC is {}, but the file says crc = {}: correct "
                                      "or remove that line",
                                      link.crc() ? "on" : "off", *setup.crc));
    }
}

void note_input(Inventory& inventory, unsigned input, double voltage_v) {
    constexpr double least_cell_v = 0.5;
    if (voltage_v >= least_cell_v) {
        inventory.inputs.push_back(input);
        inventory.cell_voltages_v.push_back(voltage_v);
    }
}

}  // namespace cellkeeper
