#include "config/chip_keys.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "chips/family.hpp"
#include "chips/registry.hpp"
#include "config/calibration_keys.hpp"
#include "config/keys.hpp"
#include "config/protection_keys.hpp"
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

/// "off" is 0 V.
std::optional<double> read_regulator_v(const Reader& key) {
    return key.read([](const Scalar& given) -> std::expected<double, std::string> {
        if (to_choice(given, {"off"})) {
            return 0;
        }
        return to_quantity(given, Unit::volt);
    });
}

Regulators read_regulators(const Reader& pack, const Part* part) {
    const auto if_offered = [&](std::string_view key) {
        if (pack[key].present() && part && !part->traits().has_fet_trips) {
            pack[key].refuse("this chip has no such setting; remove it");
        }
        return pack[key];
    };
    return {.first_v = read_regulator_v(if_offered("regulator")),
            .second_v = read_regulator_v(if_offered("second_regulator")),
            .preregulator = if_offered("preregulator").flag()};
}

}  // namespace

ChipSetup read_chip_setup(const Reader& pack, const Part* part) {
    ChipSetup setup;
    setup.inputs = read_inputs(pack, part);
    const std::size_t chip_count =
        std::clamp<std::size_t>(setup.chips().size(), 1, part ? part->traits().max_chips : 1);
    setup.shunt_ohm = read_shunt_ohm(pack, part);
    setup.current_unit_a = pack["current_unit"].quantity(Unit::ampere, {0.0001, 0.1});
    for (const Thermistor& ntc : read_thermistors(pack["thermistors"], part, chip_count)) {
        (ntc.place == ThermistorPlace::cells ? setup.thermistors : setup.board_thermistors)
            .push_back(ntc);
    }
    setup.corrections = read_corrections(pack, part, setup.cell_count());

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

    setup.regulators = read_regulators(pack, part);
    if (const Reader table = pack_subtable(pack["protection"]); table.present()) {
        setup.protection = read_protection(table);
    }
    for (const auto* key : {"protection", "regulator", "second_regulator", "preregulator"}) {
        if (!setup.configure && pack[key].present()) {
            pack[key].refuse(
                "it cannot be written to the chip with configure = false; remove one of the two");
        }
    }
    return setup;
}

}  // namespace cellkeeper
