#include "chips/common/reports.hpp"

#include <fmt/core.h>

namespace cellkeeper {

std::string names_of(std::span<const Setting> settings) {
    std::string names;
    for (const Setting& setting : settings) {
        names += names.empty() ? "" : ", ";
        names += setting.field.name;
    }
    return names;
}

std::string settings_report(std::string_view verb, std::span<const Setting> differing) {
    return differing.empty() ? "settings already right"
                             : fmt::format("{} {}", verb, names_of(differing));
}

std::string start_report(const PartTraits& part, std::uint16_t device_number,
                         const RegisterLink& link, std::string_view settings) {
    return fmt::format("{} (device number {:#06x}), CRC {}; {}", part.name, device_number,
                       link.crc() ? "on" : "off", settings);
}

DeviceError not_ready() {
    return {DeviceFault::not_ready,
            "the chip is not ready: it was reset or has just been powered, or it answers with "
            "nothing but zeros or ones. If this lasts, check its supply and the wiring"};
}

void require_not_blank(std::uint16_t word) {
    if (word == 0 || word == 0xFFFF) {
        throw not_ready();
    }
}

DeviceError goes_on_bleeding() {
    return {DeviceFault::bus_failure,
            "the chip goes on bleeding when told to stop: remove any second bus master"};
}

DeviceError protection_out_of_reach() {
    return {DeviceFault::rejected,
            "the chip is not in full access, so its protection limits cannot be set: unseal it, or "
            "remove the protection table"};
}

void require_measuring(const ChipCondition& condition) {
    if (condition.reset) {
        throw DeviceError(DeviceFault::reset, "the chip was reset and has lost its settings");
    }
    if (condition.in_config_update) {
        throw DeviceError(DeviceFault::stale,
                          "the chip is in CONFIG_UPDATE and does not measure: remove any second "
                          "bus master");
    }
    if (condition.may_sleep) {
        throw DeviceError(DeviceFault::stale, "the chip was reset or sent to sleep");
    }
}

}  // namespace cellkeeper
