#include "cli/replay/log_header.hpp"

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include <fmt/core.h>
#include <fnmatch.h>

#include "cli/replay/entity_log.hpp"
#include "text/csv_fields.hpp"
#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

bool fits_pattern(const std::string& name, const std::string& pattern) {
    std::string escaped;  // brackets are common in headings
    for (const char letter : pattern) {
        escaped +=
            letter == '[' || letter == '\\' ? std::string{'\\', letter} : std::string{letter};
    }
    return ::fnmatch(escaped.c_str(), name.c_str(), FNM_CASEFOLD) == 0;
}

void choose_for(Role role, Heading& heading) {
    heading.role = role;
    heading.rank = Heading::chosen_rank;
    if (heading.unit && heading.unit->measure != measure_of(role)) {
        heading.unit.reset();
    }
}

/// By its exact name, by its letters and digits, or by its place from 1.
void choose_column(const CsvReader::Names& names, const std::string& wanted, Role role,
                   std::vector<Heading>& headings) {
    if (wanted.empty()) {
        return;
    }
    auto found = std::ranges::find(names, wanted);
    if (const std::string key = column_key(wanted); found == names.end() && !key.empty()) {
        found = std::ranges::find(names, key, column_key);
    }
    for (std::size_t index = 0; index < names.size(); ++index) {
        if (found == names.end() ? std::to_string(index + 1) == wanted : &names[index] == &*found) {
            choose_for(role, headings[index]);
        }
    }
}

struct Lack {
    int found = 0;  ///< of the time, the current and the voltage
    std::string problem;
};

Lack find_lack(const std::vector<Heading>& headings, const LogOptions& options) {
    Lack lack;
    const auto require = [&](Role role, Role other, const std::string& chosen, const char* option,
                             const char* problem) {
        const bool is_there = std::ranges::any_of(headings, [&](const Heading& heading) {
            return chosen.empty() ? heading.role == role || heading.role == other
                                  : heading.role == role && heading.rank == Heading::chosen_rank;
        });
        lack.found += is_there ? 1 : 0;
        if (!is_there && lack.problem.empty()) {
            lack.problem = chosen.empty() ? fmt::format("{}, or choose with {}", problem, option)
                                          : fmt::format("no column fits {} {}; correct it", option,
                                                        in_quotes(chosen));
        }
    };
    require(Role::time, Role::time, options.time_column, "--time-column",
            "there is no time; name a column time_s or Timestamp");
    require(Role::current, Role::power, options.current_column, "--current-column",
            "there is no current; name a column current_A");
    require(Role::cell, Role::voltage, options.cell_columns, "--cell-columns",
            "there is no cell voltage; name the columns cell1_V or cell1_mV and so on, or "
            "voltage_V for a single cell");
    return lack;
}

std::string list_of_names(const CsvReader::Names& names) {
    constexpr std::size_t most_shown = 12;
    std::string list;
    for (std::size_t index = 0; index < std::min(names.size(), most_shown); ++index) {
        list += (index > 0 ? ", " : "") + in_quotes(names[index]);
    }
    return list + (names.size() > most_shown ? ", ..." : "");
}

bool starts_as_number(const std::string& field) {
    return field.find_first_of("0123456789") <= (field.find_first_of("+-") == 0 ? 1U : 0U);
}

bool is_row_of_units(const CsvReader::Names& fields) {
    const auto units = std::ranges::count_if(
        fields, [](const std::string& field) { return parse_log_unit(field).has_value(); });
    const auto filled = std::ssize(fields) - std::ranges::count(fields, "");
    return units > 0 && 3 * units >= filled && std::ranges::none_of(fields, starts_as_number);
}

/// "3.3V" is a value, so its row is no header.
Heading heading_unless_value(const std::string& field) {
    return starts_as_number(field) && !lower_case(field).contains("cell") ? Heading()
                                                                          : read_heading(field);
}

}  // namespace

std::vector<Heading> read_headings(const CsvReader::Names& names, const LogOptions& options) {
    std::vector<Heading> headings(names.size());
    std::ranges::transform(names, headings.begin(), heading_unless_value);
    // A table that was indexed by time leaves its first heading empty.
    if (!names.empty() && names.front().empty()) {
        headings.front() = {.role = Role::time, .rank = 50};
    }
    for (std::size_t index = 0; index < names.size() && !options.cell_columns.empty(); ++index) {
        if (fits_pattern(names[index], options.cell_columns)) {
            choose_for(Role::cell, headings[index]);
        }
    }
    choose_column(names, options.time_column, Role::time, headings);
    choose_column(names, options.current_column, Role::current, headings);
    choose_column(names, options.temperature_column, Role::temperature, headings);
    return headings;
}

CsvReader::HeaderRule log_header_rule(const LogOptions& options) {
    const auto nearest = std::make_shared<Lack>(Lack{
        .problem = fmt::format("no header names a time, a current and cell voltages, such as "
                               "time_s, current_A and cell1_V; put the columns' names, separated "
                               "by commas, semicolons or tabs, within the first {} lines",
                               CsvReader::max_lines_above_header)});
    const auto time_column = [&options, nearest](const CsvReader::Names& names) {
        if (const auto entities = find_entity_columns(names)) {
            return std::optional(entities->time);
        }
        const auto headings = read_headings(names, options);
        const Lack lack = find_lack(headings, options);
        if (lack.problem.empty()) {
            const auto best = std::ranges::min_element(headings, {}, [](const Heading& heading) {
                return std::pair(heading.role != Role::time, heading.rank);
            });
            return std::optional(static_cast<std::size_t>(best - headings.begin()));
        }
        if (names.front() == "time_utc" && std::ranges::count(names, "cell_1_voltage_v") == 0 &&
            std::ranges::count(names, "bleeding_cells") > 0) {
            *nearest = {lack.found,
                        "this history has no cells, since it is a bank's or nothing was recorded "
                        "in its span; export a pack's history, or a longer span"};
        } else if (lack.found > nearest->found) {
            *nearest = {lack.found,
                        fmt::format("{}. The columns are {}", lack.problem, list_of_names(names))};
        }
        return std::optional<std::size_t>();
    };
    return {.key_column = time_column,
            .complaint = [nearest] { return nearest->problem; },
            .is_units_row = is_row_of_units,
            .may_take_two_lines = true};
}

}  // namespace cellkeeper::cli
