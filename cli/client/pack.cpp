#include "cli/client/pack.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "cli/common/command.hpp"
#include "core/cell_set.hpp"
#include "core/units.hpp"
#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

const Value* find(const Pack& pack, std::string_view property) {
    for (const auto& [interface, fields] : pack.interfaces) {
        if (const auto field = std::ranges::find(fields, property, &Field::name);
            field != fields.end()) {
            return &field->value;
        }
    }
    return nullptr;
}

template <typename T>
T get_or(const Value* value, const T& fallback) {
    const T* held = value != nullptr ? std::get_if<T>(value) : nullptr;
    return held != nullptr ? *held : fallback;
}

template <typename T>
std::vector<T> items_or(const Value* value, const T& fallback) {
    std::vector<T> items;
    for (const Value& item : get_or(value, List{})) {
        items.push_back(get_or(&item, fallback));
    }
    return items;
}

/// Each row's members are read like a pack's properties.
Packs rows_of(const Pack& pack, std::string_view property) {
    Packs rows;
    for (const Record& row : items_or(find(pack, property), Record{})) {
        rows.push_back({.interfaces = {{"", row}}});
    }
    return rows;
}

std::string names_of(const Packs& packs) {
    std::vector<std::string> names;
    for (const Pack& pack : packs) {
        names.push_back(pack.name);
    }
    return list_or_none(names);
}

}  // namespace

const Record& Pack::policy() const {
    static const Record none;
    const auto found = interfaces.find("Policy");
    return found != interfaces.end() ? found->second : none;
}

bool Pack::flag(std::string_view property, bool if_missing) const {
    return get_or(find(*this, property), if_missing);
}

double Pack::number(std::string_view property) const {
    return get_or(find(*this, property), unknown);
}

std::uint64_t Pack::count(std::string_view property) const {
    return get_or(find(*this, property), std::uint64_t{0});
}

std::string Pack::text(std::string_view property) const {
    return get_or(find(*this, property), std::string{});
}

std::vector<double> Pack::numbers(std::string_view property) const {
    return items_or(find(*this, property), unknown);
}

std::vector<std::string> Pack::texts(std::string_view property) const {
    return items_or(find(*this, property), std::string{});
}

std::vector<std::uint32_t> Pack::cell_numbers(std::string_view property) const {
    const auto wide = items_or(find(*this, property), std::uint64_t{0});
    return {wide.begin(), wide.end()};
}

Record Pack::table(std::string_view property) const {
    return get_or(find(*this, property), Record{});
}

std::vector<Cell> cells_of(const Pack& pack) {
    const auto count = static_cast<std::uint32_t>(
        std::min<std::uint64_t>(pack.is_bank() ? 0 : pack.count("CellCount"), CellSet::capacity));
    const auto voltages_v = pack.numbers("CellVoltages");
    const auto charges_percent = pack.numbers("CellStateOfCharge");
    const auto remaining_s = pack.numbers("RemainingTime");
    const auto resistances_ohm = pack.numbers("CellResistance");
    const auto reasons = pack.texts("Reasons");
    const auto active = pack.cell_numbers("ActiveCells");
    const auto marked = marked_by_notices(pack, &Notice::cells);
    std::vector<std::uint32_t> chips;
    for (std::uint32_t chip = 0; const std::uint32_t own_cells : pack.cell_numbers("ChipCells")) {
        chips.insert(chips.end(), std::min(own_cells, count), ++chip);
    }
    chips.resize(count, 1);
    const auto item = [](const std::vector<double>& values, std::size_t index) {
        return index < values.size() ? values[index] : unknown;
    };

    std::vector<Cell> cells;
    cells.reserve(count);
    for (std::uint32_t index = 0; index < count; ++index) {
        cells.push_back({.number = index + 1,
                         .voltage_v = item(voltages_v, index),
                         .bleeding = std::ranges::find(active, index + 1) != active.end(),
                         .reason = index < reasons.size() ? reasons[index] : "",
                         .charge_percent = item(charges_percent, index),
                         .remaining_s = item(remaining_s, index),
                         .resistance_ohm = item(resistances_ohm, index),
                         .chip = chips[index],
                         .is_marked = marked.contains(index + 1)});
    }
    return cells;
}

std::vector<Notice> notices_of(const Pack& pack) {
    std::vector<Notice> notices;
    for (const Pack& row : rows_of(pack, "Notices")) {
        notices.push_back({row.text("pack"), row.text("severity"), row.text("text"),
                           row.text("advice"), row.cell_numbers("cells"),
                           row.cell_numbers("chips")});
    }
    return notices;
}

std::vector<Event> events_of(const Pack& pack) {
    std::vector<Event> events;
    for (const Pack& row : rows_of(pack, "Log")) {
        events.push_back({row.text("pack"), row.text("name"), row.text("severity"),
                          row.text("text"), row.text("detail"), row.count("began"),
                          row.count("ended"), row.count("count")});
    }
    return events;
}

std::vector<Control> controls_of(const Pack& pack) {
    std::vector<Control> controls;
    for (const Pack& row : rows_of(pack, "Settings")) {
        controls.push_back(
            {row.text("key"), row.number("min"), row.number("max"), row.texts("choices")});
    }
    return controls;
}

std::set<std::uint32_t> marked_by_notices(const Pack& pack,
                                          std::vector<std::uint32_t> Notice::* numbers) {
    std::set<std::uint32_t> marked;
    for (const Notice& notice : notices_of(pack)) {
        if (notice.severity != "info") {
            marked.insert((notice.*numbers).begin(), (notice.*numbers).end());
        }
    }
    return marked;
}

Packs select_packs(Packs packs, const std::optional<std::string>& name) {
    if (!name) {
        return packs;
    }
    const auto found = std::ranges::find(packs, *name, &Pack::name);
    if (found == packs.end()) {
        throw Failure(Cause::usage, fmt::format("there is no pack {}; the daemon has: {}",
                                                in_quotes(*name), names_of(packs)));
    }
    return {*found};
}

const Pack& only_pack(const Packs& packs) {
    if (packs.size() != 1) {
        throw Failure(Cause::usage,
                      "choose a pack with --pack; the daemon has: " + names_of(packs));
    }
    return packs.front();
}

}  // namespace cellkeeper::cli
