#include "chips/common/device_number.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "chips/common/reports.hpp"

namespace cellkeeper {
namespace {

constexpr std::uint16_t device_number_subcommand = 0x0001;

struct Published {
    std::string_view part;
    std::uint16_t number;
};

constexpr std::array<Published, 3> published{{
    {"bq76905", 0x7605},
    {"bq76942", 0x7694},
    {"bq76952", 0x7695},
}};

std::uint16_t read_device_number(Subcommands& chip) {
    const std::uint16_t number = le_u16(chip.read(device_number_subcommand, 2).bytes());
    require_not_blank(number);
    return number;
}

}  // namespace

std::uint16_t identify(Subcommands& chip, std::string_view part, const ChipSetup& setup) {
    const std::uint16_t number = read_device_number(chip);
    const auto* const by_part = std::ranges::find(published, part, &Published::part);
    const auto* const by_number = std::ranges::find(published, number, &Published::number);
    if (setup.device_number ? number == *setup.device_number : by_part == by_number) {
        return number;
    }
    const std::string owner =
        by_number == published.end() ? "" : fmt::format(", a {}'s", by_number->part);
    throw DeviceError(DeviceFault::wrong_chip,
                      fmt::format("the chip reports device number {0:#06x}{1}, not the configured "
                                  "{2}'s: correct `chip`, or set device_number = {0:#06x} if it is "
                                  "right",
                                  number, owner, part));
}

Inventory identify_part(const Family& family, Subcommands& chip, std::string_view likeliest) {
    const std::uint16_t number = read_device_number(chip);
    const auto named = [&](std::string_view name) {
        return std::ranges::find(family.parts, name,
                                 [](const Part* part) { return part->traits().name; });
    };
    const auto* const owner = std::ranges::find(published, number, &Published::number);
    const bool certain = owner != published.end() && named(owner->part) != family.parts.end();
    return {.part = *named(certain ? owner->part : likeliest),
            .part_is_certain = certain,
            .device_number = number};
}

}  // namespace cellkeeper
