#include "chips/common/register_family.hpp"

#include <fmt/core.h>

namespace cellkeeper {

void require_family(const RegisterFamily& family, RegisterLink& link) {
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

}  // namespace cellkeeper
