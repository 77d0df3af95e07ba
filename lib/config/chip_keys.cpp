#include "config/chip_keys.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "chips/family.hpp"
#include "chips/registry.hpp"
#include "config/keys.hpp"
#include "config/wiring_keys.hpp"

namespace cellkeeper {
namespace {

constexpr Range two_bit_codes{0, 3};

std::optional<std::uint8_t> read_address(const Reader& address) {
    const auto number = address.whole_number();
    if (!number) {
        return std::nullopt;
    }
    if (Range{0x08, 0x77}.contains(*number)) {
        return static_cast<std::uint8_t>(*number);
    }
    std::string problem = "this is outside the range of 7-bit I2C addresses, 0x08 to 0x77";
    if (Range{0x78, 0xEF}.contains(*number)) {
        problem += fmt::format("; if it is TI's 8-bit form, write 0x{:02X}",
                               static_cast<unsigned>(*number) / 2);
    }
    address.refuse(problem);
    return std::nullopt;
}

std::uint8_t default_address(const Part* part) {
    return part && part->traits().medium == Medium::i2c ? family_of(*part).addresses.front() : 0;
}

/// A part that does not need one may still be on a board that has one.
double read_shunt_ohm(const Reader& pack, const Part* part) {
    const bool needed = !part || part->traits().current_sense == CurrentSense::shunt;
    const Reader shunt = needed ? pack.required("shunt", R"("1 mOhm")") : pack["shunt"];
    return shunt.quantity(Unit::ohm, {10e-6, 0.1}).value_or(ChipSetup{}.shunt_ohm);
}

void require_order(const Reader& table, const Protection& protection, std::string_view lower_key,
                   std::string_view upper_key) {
    const auto value_of = [&](std::string_view key) {
        return protection.*std::ranges::find(protection_keys(), key, &ProtectionKey::key)->field;
    };
    const auto lower = value_of(lower_key);
    const auto upper = value_of(upper_key);
    if (lower && upper && *lower >= *upper) {
        table[lower_key].refuse(fmt::format("{} is not below {} ({}); are the two swapped?", *lower,
                                            upper_key, *upper));
    }
}

Protection read_protection(const Reader& table) {
    Protection protection;
    for (const ProtectionKey& row : protection_keys()) {
        protection.*row.field = table[row.key].quantity(row.unit, row.range);
    }
    protection.enable_fets = table["enable_fets"].flag();
    require_order(table, protection, "cell_undervoltage", "cell_overvoltage");
    require_order(table, protection, "charge_min_temperature", "charge_max_temperature");
    require_order(table, protection, "discharge_min_temperature", "discharge_max_temperature");
    return protection;
}

}  // namespace

ChipSetup read_chip_setup(const Reader& pack, const Part* part) {
    ChipSetup setup;
    setup.inputs = read_inputs(pack, part);
    const std::size_t chip_count =
        std::clamp<std::size_t>(setup.chips().size(), 1, part ? part->traits().max_chips : 1);
    setup.shunt_ohm = read_shunt_ohm(pack, part);
    setup.current_unit_a = pack["current_unit"].quantity(Unit::ampere, {0.0001, 0.1});
    setup.thermistors = read_thermistors(pack["thermistors"], part, chip_count);

    setup.address = read_address(pack["address"]).value_or(default_address(part));
    setup.crc = pack["crc"].flag();
    setup.device_number = pack["device_number"].count({0, 0xFFFF});
    setup.configure = pack["configure"].flag().value_or(setup.configure);

    if (const auto interval_s = pack["poll_interval"].quantity(Unit::second, {0.05, 60})) {
        setup.poll_interval = from_seconds(*interval_s);
    }
    setup.loop_slow = pack["loop_slow"].count(two_bit_codes);
    setup.idle_loop_slow =
        pack["idle_loop_slow"].count(two_bit_codes).value_or(setup.idle_loop_slow);
    setup.adc_speed = pack["adc_speed"].count(two_bit_codes).value_or(setup.adc_speed);
    setup.balance_delay_s = pack["balance_delay"].quantity(Unit::second, {0, 0.5});
    setup.wake_time_s = for_chains(pack["wake_time"], part).quantity(Unit::second, {0.002, 0.1});

    if (const Reader table = pack_subtable(pack["protection"]); table.present()) {
        setup.protection = read_protection(table);
        if (!setup.configure) {
            table.refuse(
                "it cannot be written to the chip with configure = false; remove one of the two");
        }
    }
    return setup;
}

}  // namespace cellkeeper
