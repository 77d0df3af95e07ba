#include "config/wiring_keys.hpp"

#include <algorithm>
#include <functional>

#include <fmt/core.h>

#include "chips/chain/layout.hpp"
#include "config/keys.hpp"

namespace cellkeeper {
namespace {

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

/// Empty, and so left to the part, unless the file gives a count that fits.
std::optional<std::size_t> read_chip_count(const Reader& chips, const Part* part,
                                           std::optional<std::size_t> cell_count) {
    const auto count = for_chains(chips, part).count({1, 1024});
    if (!count || !cell_count || part->traits().max_chips == 1) {
        return std::nullopt;
    }
    const PartTraits& traits = part->traits();
    const std::size_t fewest = fewest_chips(*cell_count);
    const std::size_t most = std::min(traits.max_chips, *cell_count / traits.min_cells);
    if (*count < fewest || *count > most) {
        chips.refuse(fmt::format("a {} takes {} to {} cells, so {} cells need {} to {} chips",
                                 traits.name, traits.min_cells, inputs_per_chip, *cell_count,
                                 fewest, most));
        return std::nullopt;
    }
    return *count;
}

Thermistor read_thermistor(const Reader& item, const Part* part) {
    const Reader pin = item.is_table() ? pack_subtable(item).required("pin", R"("TS1")") : item;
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
    thermistor.place = item["place"]
                           .choice_as<ThermistorPlace>({"cells", "fets", "shunt"})
                           .value_or(thermistor.place);
    if (thermistor.place != ThermistorPlace::cells && part && !part->traits().has_fet_trips) {
        item["place"].refuse(
            fmt::format("a {}'s thermistors can only be on the cells; leave this one out",
                        part->traits().name));
    }
    thermistor.pull_up_ohm = for_chains(item["pull_up"], part)
                                 .quantity(Unit::ohm, {500, 500'000})
                                 .value_or(thermistor.pull_up_ohm);
    thermistor.supply_v = for_chains(item["supply"], part)
                              .quantity(Unit::volt, {1, 5.5})
                              .value_or(thermistor.supply_v);
    return thermistor;
}

/// False if that pin has one already.
bool fit(const Thermistor& thermistor, std::vector<Thermistor>& fitted) {
    if (std::ranges::any_of(fitted, [&](const Thermistor& other) {
            return other.pin == thermistor.pin && other.chip == thermistor.chip;
        })) {
        return false;
    }
    fitted.insert(std::ranges::upper_bound(fitted, thermistor.chip, {}, &Thermistor::chip),
                  thermistor);
    return true;
}

}  // namespace

std::vector<unsigned> read_inputs(const Reader& pack, const Part* part) {
    const auto cell_count = read_cell_count(pack.required("cells", "4"), part);
    const auto chip_count = read_chip_count(pack["chips"], part, cell_count);
    const Reader list = pack["inputs"];
    const auto items = list.list();
    if (!items && chip_count && cell_count) {
        return spread_inputs(*cell_count, *chip_count);
    }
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
    if (chip_count && !inputs.empty() && (inputs.back() - 1) / inputs_per_chip + 1 != *chip_count) {
        list.refuse(fmt::format("these do not end on chip {}; each chip has {} inputs", *chip_count,
                                inputs_per_chip));
    }
    return inputs;
}

std::vector<Thermistor> read_thermistors(const Reader& list, const Part* part,
                                         std::size_t chip_count) {
    std::vector<Thermistor> thermistors;
    if (!list.present() && part && !part->traits().thermistor_pins.empty()) {
        for (std::size_t chip = 0; chip < chip_count; ++chip) {
            thermistors.push_back(
                {.pin = std::string(part->traits().thermistor_pins.front()), .chip = chip});
        }
    }
    for (const Reader& item : list.list().value_or(std::vector<Reader>{})) {
        Thermistor thermistor = read_thermistor(item, part);
        const auto number =
            for_chains(item["chip"], part).count({1, static_cast<double>(chip_count)});
        const std::size_t end =
            thermistor.pin.empty() ? 0 : number.value_or(static_cast<unsigned>(chip_count));
        for (thermistor.chip = number.value_or(1) - 1; thermistor.chip < end; ++thermistor.chip) {
            if (!fit(thermistor, thermistors)) {
                item.refuse(fmt::format("{} is listed twice; keep one", thermistor.pin));
                break;
            }
        }
    }
    return thermistors;
}

Reader for_chains(const Reader& key, const Part* part) {
    if (key.present() && part && part->traits().max_chips == 1) {
        key.refuse(fmt::format("this is for daisy chains, and a {} forms none; remove it",
                               part->traits().name));
    }
    return key;
}

}  // namespace cellkeeper
