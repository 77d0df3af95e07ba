#include "chips/common/config_update.hpp"

#include <fmt/core.h>

#include "chips/common/reports.hpp"

namespace cellkeeper {
namespace {

constexpr std::uint8_t battery_status_register = 0x12;
constexpr std::uint16_t set_cfgupdate = 0x0090;
constexpr std::uint16_t exit_cfgupdate = 0x0092;

constexpr unsigned max_passes = 3;

}  // namespace

void ConfigUpdate::apply(std::span<const Setting> wanted,
                         const std::function<void()>& before_leaving) {
    try {
        switch_mode(true);
        write_differences(wanted);
        if (before_leaving) {
            before_leaving();
        }
    } catch (const DeviceError&) {
        switch_mode(false);
        throw;
    }
    switch_mode(false);
}

void ConfigUpdate::write_differences(std::span<const Setting> wanted) {
    std::vector<Setting> pending = differences(subcommands_, wanted);
    for (unsigned pass = 0; pass < max_passes && !pending.empty(); ++pass) {
        for (const Setting& setting : pending) {
            if (!is_inside()) {
                throw DeviceError(DeviceFault::reset, "the chip was reset while being configured");
            }
            write_field(subcommands_, setting);
        }
        pending = differences(subcommands_, wanted);
    }
    if (!pending.empty()) {
        throw DeviceError(DeviceFault::rejected,
                          fmt::format("the chip did not keep the value written to {}: check the "
                                      "configured chip, and remove any second bus master",
                                      names_of(pending)));
    }
}

void ConfigUpdate::switch_mode(bool inside) {
    if (!subcommands_.run_until(inside ? set_cfgupdate : exit_cfgupdate,
                                [&] { return is_inside() == inside; })) {
        throw DeviceError(
            DeviceFault::rejected,
            inside ? "the chip does not enter CONFIG_UPDATE: is its configuration locked?"
                   : "the chip does not leave CONFIG_UPDATE: cycle its power");
    }
}

/// Leaving the mode may switch the CRC framing.
bool ConfigUpdate::is_inside() {
    link_.detect_crc(battery_status_register);
    return has_any(link_.read_confirmed_u16(battery_status_register), status_bit_);
}

}  // namespace cellkeeper
