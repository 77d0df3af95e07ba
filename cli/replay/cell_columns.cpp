#include "cli/replay/cell_columns.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <map>
#include <optional>
#include <tuple>
#include <utility>

#include <fmt/core.h>

#include "core/cell_set.hpp"
#include "text/quantity.hpp"
#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

using ColumnList = std::vector<const LogColumn*>;

/// Narrower than what a row may hold, so that no two units fit, and a flag of 1 is no cell.
constexpr Range usual_cell_v{1.4, 5};

LogUnit voltage_unit(std::string_view text) {
    return *parse_log_unit(text);
}

/// The unit in which the column's usual value is that of so many cells. Its own comes first.
std::optional<LogUnit> unit_that_fits(const LogColumn& column, double cells,
                                      std::initializer_list<std::string_view> others) {
    std::vector<LogUnit> units;
    if (column.heading.unit) {
        units = {*column.heading.unit, voltage_unit("V"), voltage_unit("mV")};
    } else {
        std::ranges::transform(others, std::back_inserter(units), voltage_unit);
    }
    const auto found =
        std::ranges::find_if(units, [&, usual = column.size_at(0.5)](const LogUnit& unit) {
            return usual_cell_v.contains(unit.convert(usual) / cells);
        });
    return found == units.end() ? std::nullopt : std::optional(*found);
}

std::optional<LogUnit> unit_of_cell(const LogColumn& column) {
    return column.heading.names_a_cell || column.heading.rank < 0
               ? unit_that_fits(column, 1, {"V", "mV", "10mV", "0.1mV"})
               : unit_that_fits(column, 1, {"V", "mV"});
}

/// A cell's number that cannot be read must be refused, and not passed over for the pack's voltage.
bool may_hold_a_cell(const LogColumn* column) {
    return unit_of_cell(*column) || (column->heading.names_a_cell && column->has_unreadable_number);
}

/// A BMS with more inputs than cells logs the rest as 0, as nothing, or as all ones.
bool is_spare(const LogColumn& column) {
    const LogUnit unit = column.heading.unit.value_or(voltage_unit("V"));
    const auto live = std::ranges::count_if(column.samples, [&](double sample) {
        return unit.convert(sample) > 0.1 && sample != 65'535 && sample != 65.535;
    });
    return 100 * live < std::ssize(column.samples);
}

/// The numbered columns that are named alike and hold cells' voltages, in order.
ColumnList best_family(const LogTable& table) {
    std::map<std::pair<int, std::string>, ColumnList> families;
    for (const LogColumn* column : table.columns(Role::cell)) {
        const Heading& heading = column->heading;
        families[{heading.rank, heading.rank < 0 ? "" : heading.family}].push_back(column);
    }
    const auto fits = [](const auto& family) {
        const auto& [key, columns] = family;
        return key.first < 0 || std::ranges::any_of(columns, may_hold_a_cell);
    };
    // If no value at all could be read, reading the rows will say why.
    const bool has_values =
        std::ranges::any_of(table.columns(Role::cell),
                            [](const LogColumn* column) { return is_known(column->size_at(0.5)); });
    if (has_values || !table.columns(Role::voltage).empty()) {
        std::erase_if(families, std::not_fn(fits));
    }
    if (families.empty()) {
        return {};
    }
    const auto best = families.begin();
    if (const auto next = std::next(best);
        next != families.end() && next->first.first == best->first.first) {
        table.csv().refuse(fmt::format(
            "there is more than one set of cells, such as {} and {}; choose with --cell-columns "
            "and a pattern in which * stands for the numbers",
            in_quotes(best->second.front()->name), in_quotes(next->second.front()->name)));
    }
    ColumnList cells = best->second;
    std::ranges::sort(cells, {}, [](const LogColumn* cell) {
        return std::tie(cell->heading.numbers, cell->index);
    });
    return cells;
}

void require_numbers_in_a_row(const LogTable& table, const ColumnList& cells) {
    const std::size_t first = std::min<std::size_t>(cells.front()->heading.cell_number, 1);
    for (std::size_t place = 0; place < cells.size(); ++place) {
        const std::size_t number = cells[place]->heading.cell_number;
        if (place > 0 && number == cells[place - 1]->heading.cell_number) {
            table.csv().refuse(
                fmt::format("cell {} has two columns; rename or remove one", number));
        }
        if (number != first + place) {
            table.csv().refuse(fmt::format(
                "cell {} is out of place; number the cells from 1 to at most {}, leaving none out, "
                "or choose them with --cell-columns",
                number, CellSet::capacity));
        }
    }
}

std::string first_to_last(const ColumnList& columns) {
    const std::string first = in_quotes(columns.front()->name);
    return columns.size() == 1 ? first
                               : fmt::format("{} to {}", first, in_quotes(columns.back()->name));
}

void leave_out_spares(LogTable& table, ColumnList& cells) {
    ColumnList spares;
    ColumnList live;
    for (const LogColumn* cell : cells) {
        (is_spare(*cell) ? spares : live).push_back(cell);
    }
    if (spares.empty() || live.empty()) {
        return;
    }
    table.notes.push_back(fmt::format("{} cell column{} left out as spare, with no voltage: {}",
                                      spares.size(), spares.size() == 1 ? " is" : "s are",
                                      first_to_last(spares)));
    if (!std::equal(live.begin(), live.end(), cells.begin())) {
        table.notes.emplace_back(
            "a spare column lies between cells, so the cells above it are numbered lower than in "
            "the log; if a cell is connected there, check it and its wire");
    }
    cells = live;
}

void note_unusable_cells(LogTable& table) {
    ColumnList named = table.columns(Role::cell);
    std::erase_if(named, [](const LogColumn* column) { return !column->heading.names_a_cell; });
    if (!named.empty()) {
        table.notes.push_back(fmt::format("there is no cell voltage in {}", first_to_last(named)));
    }
}

/// Unnumbered, or numbered as a device is.
const LogColumn* find_pack_voltage(const LogTable& table, const ColumnList& cells) {
    ColumnList candidates = table.columns(Role::voltage);
    for (const LogColumn* column : table.columns(Role::cell)) {
        if (!column->heading.names_a_cell && cells.empty()) {
            candidates.push_back(column);
        }
    }
    const auto live = std::ranges::find_if(candidates, [](const LogColumn* column) {
        return column->heading.rank < 0 || is_known(column->size_at(0.5));
    });
    if (live != candidates.end()) {
        return *live;
    }
    return candidates.empty() ? nullptr : candidates.front();
}

void compare_with_pack(LogTable& table, const LogColumn& pack, double sum_v) {
    const double usual = pack.size_at(0.5);
    if (!is_known(usual) || !is_known(sum_v)) {
        return;
    }
    const double pack_v = pack.heading.unit
                              ? pack.heading.unit->convert(usual)
                              : usual / std::pow(10, std::round(std::log10(usual / sum_v)));
    table.uses.push_back(
        {"pack_voltage", {pack.name}, in_quotes(pack.name) + ", only to check the cells' sum"});
    if (std::abs(pack_v - sum_v) > 0.03 * sum_v) {
        table.notes.push_back(fmt::format(
            "the cells add up to {:.1f} V, but {} is {:.1f} V; the log may lack some cells", sum_v,
            in_quotes(pack.name), pack_v));
    }
}

}  // namespace

CellColumns::CellColumns(LogTable& table, const LoggedPack& pack) {
    ColumnList cells = best_family(table);
    const LogColumn* voltage = find_pack_voltage(table, cells);
    // Beside one cell's voltage, "V1" or "Aux_Voltage_1" is some other probe.
    if (voltage != nullptr && !cells.empty() && cells.front()->heading.rank >= 0 &&
        (table.is_own_format() || !cells.front()->heading.names_a_cell) &&
        usual_cell_v.contains(
            voltage->heading.unit.value_or(voltage_unit("V")).convert(voltage->size_at(0.5)))) {
        cells.clear();
    }
    if (cells.empty() && voltage != nullptr) {
        note_unusable_cells(table);
        take_only_voltage(table, *voltage, pack.cell_count);
        return;
    }
    if (cells.empty()) {
        const ColumnList named = table.columns(Role::cell);
        table.csv().refuse(fmt::format(
            "{} no cell voltage in V or mV; check the log, or choose with --cell-columns",
            named.empty() ? "there is" : first_to_last(named) + " holds"));
    }
    if (cells.front()->heading.rank != Heading::chosen_rank) {
        require_numbers_in_a_row(table, cells);
        if (cells.front()->heading.cell_number == 0) {
            table.notes.push_back(fmt::format("the log numbers its cells from 0, so cell 1 is {}",
                                              in_quotes(cells.front()->name)));
        }
    }
    leave_out_spares(table, cells);
    if (cells.size() > CellSet::capacity) {
        table.csv().refuse(fmt::format("there are {} cells; choose at most {} with --cell-columns",
                                       cells.size(), CellSet::capacity));
    }
    take_cells(table, cells);
    if (voltage != nullptr) {
        double sum_v = 0;
        for (std::size_t cell = 0; cell < cells.size(); ++cell) {
            sum_v += columns_[cell].unit.convert(cells[cell]->size_at(0.5));
        }
        compare_with_pack(table, *voltage, sum_v);
    }
}

void CellColumns::take_cells(LogTable& table, const std::vector<const LogColumn*>& cells) {
    // A cell that has failed fits no unit, and is read as the others are.
    LogUnit usual_unit = voltage_unit("V");
    for (const LogColumn* cell : cells) {
        usual_unit = unit_of_cell(*cell).value_or(usual_unit);
    }
    const LogColumn* mislabelled = nullptr;
    for (const LogColumn* cell : cells) {
        const LogUnit unit = unit_of_cell(*cell).value_or(cell->heading.unit.value_or(usual_unit));
        mislabelled = cell->heading.unit && cell->heading.unit != unit ? cell : mislabelled;
        columns_.push_back({cell->index, unit});
        names_.push_back(cell->name);
    }
    table.uses.push_back(
        {"cells", names_,
         fmt::format("{} in {}", first_to_last(cells), columns_.front().unit.symbol)});
    if (mislabelled != nullptr) {
        table.notes.push_back(fmt::format("the values of {} fit a cell only in {}, and are read so",
                                          in_quotes(mislabelled->name),
                                          unit_of_cell(*mislabelled)->symbol));
    }
}

void CellColumns::take_only_voltage(LogTable& table, const LogColumn& voltage,
                                    std::size_t cell_count) {
    const auto cells = static_cast<double>(cell_count);
    const auto pack_unit = unit_that_fits(voltage, cells, {"V", "mV"});
    if (!pack_unit || unit_that_fits(voltage, 1, {"V", "mV"})) {
        take_cells(table, {&voltage});
        return;
    }
    columns_.assign(cell_count, {voltage.index, *pack_unit});
    cells_per_column_ = cells;
    table.uses.push_back({"pack_voltage", {voltage.name}, show_column(voltage, *pack_unit)});
    table.notes.push_back(fmt::format(
        "the log has no cell voltages, so the pack's is shared among the {} configured cells, and "
        "no cell can be judged",
        cell_count));
}

std::vector<double> CellColumns::read_v(const LogTable& table) const {
    std::vector<double> voltages_v;
    voltages_v.reserve(columns_.size());
    for (const NumberColumn& column : columns_) {
        voltages_v.push_back(table.value(column) / cells_per_column_);
    }
    return voltages_v;
}

double CellColumns::first_v(const LogTable& table) const {
    return table.value_or_unknown(columns_.front()) / cells_per_column_;
}

}  // namespace cellkeeper::cli
