#include "config/chip_keys.hpp"

#include <algorithm>
#include <functional>

#include <fmt/core.h>

#include "config/keys.hpp"

namespace cellkeeper {
namespace {

constexpr Range two_bit_codes{0, 3};

std::optional<std::size_t> read_cell_count(const Reader& cells, const Part* part) {
    const auto count = cells.whole_number();
    if (!count || !part) {
        return std::nullopt;
    }
    const PartTraits& traits = part->traits();
    if (*count < static_cast<double>(traits.min_cells) ||
        *count > static_cast<double>(traits.max_cells)) {
        cells.refuse(fmt::format("the {} takes {} to {} cells, not {}; give the number in series",
                                 traits.name, traits.min_cells, traits.max_cells, *count));
        return std::nullopt;
    }
    return static_cast<std::size_t>(*count);
}

std::vector<unsigned> read_inputs(const Reader& pack, const Part* part) {
    const auto cell_count = read_cell_count(pack.required("cells", "4"), part);
    const Reader list = pack["inputs"];
    const auto items = list.list();
    if (!items) {
        return cell_count ? part->default_inputs(*cell_count) : std::vector<unsigned>{};
    }
    std::vector<unsigned> inputs;
    for (const Reader& item : *items) {
        if (const auto input = item.count({1, 1024})) {
            inputs.push_back(*input);
        }
    }
    if (std::ranges::adjacent_find(inputs, std::greater_equal{}) != inputs.end()) {
        list.refuse("these are out of order; list each input once, from the lowest");
    }
    if (cell_count && items->size() != *cell_count) {
        list.refuse(fmt::format("{} listed for {} cells; give one for each cell", items->size(),
                                *cell_count));
    }
    return inputs;
}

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

Thermistor read_thermistor(const Reader& item, const Part* part) {
    const Reader pin = item.is_table() ? item.table().required("pin", R"("TS1")") : item;
    Thermistor thermistor;
    if (part) {
        const Names pins(part->traits().thermistor_pins.begin(),
                         part->traits().thermistor_pins.end());
        if (const auto place = pin.choice(pins)) {
            thermistor.pin = pins[*place];
        }
    }
    thermistor.resistance_ohm =
        item["resistance"].quantity(Unit::ohm, {500, 500'000}).value_or(thermistor.resistance_ohm);
    thermistor.beta_k =
        item["beta"].quantity(Unit::kelvin, {1000, 10'000}).value_or(thermistor.beta_k);
    return thermistor;
}

std::vector<Thermistor> read_thermistors(const Reader& list, const Part* part) {
    std::vector<Thermistor> thermistors;
    if (!list.present() && part && !part->traits().thermistor_pins.empty()) {
        thermistors.push_back({.pin = std::string(part->traits().thermistor_pins.front())});
    }
    for (const Reader& item : list.list().value_or(std::vector<Reader>{})) {
        const Thermistor thermistor = read_thermistor(item, part);
        if (std::ranges::count(thermistors, thermistor.pin, &Thermistor::pin) > 0) {
            item.refuse(fmt::format("{} is listed twice; keep one", thermistor.pin));
        } else if (!thermistor.pin.empty()) {
            thermistors.push_back(thermistor);
        }
    }
    return thermistors;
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
    setup.shunt_ohm =
        pack.required("shunt", R"("1 mOhm")").quantity(Unit::ohm, {10e-6, 0.1}).value_or(0);
    setup.current_unit_a = pack["current_unit"].quantity(Unit::ampere, {0.0001, 0.1});
    setup.thermistors = read_thermistors(pack["thermistors"], part);

    setup.address = read_address(pack["address"]).value_or(setup.address);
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

    if (const Reader table = pack["protection"].table(); table.present()) {
        setup.protection = read_protection(table);
        if (!setup.configure) {
            table.refuse(
                "it cannot be written to the chip with configure = false; remove one of the two");
        }
    }
    return setup;
}

}  // namespace cellkeeper
