#include "cli/replay/entity_log.hpp"

#include <algorithm>
#include <deque>
#include <initializer_list>
#include <map>
#include <string_view>
#include <vector>

#include <fmt/core.h>

#include "core/units.hpp"
#include "text/csv_fields.hpp"
#include "text/date_time.hpp"
#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

constexpr std::size_t most_entity_readings = 2'000'000;
constexpr std::size_t most_entities = 1000;
constexpr std::size_t most_widened_bytes = std::size_t{64} * 1024 * 1024;
/// The sensors of one poll are stamped a moment apart.
constexpr double one_poll_s = 0.5;

struct EntityReading {
    double time_s;
    double value;
    std::size_t entity;
};

double time_of_reading_s(const CsvReader& csv, std::size_t column) {
    const auto time = parse_time(csv.text(column));
    const double time_s =
        time && time->date && !time->order_is_open ? time->seconds(DateOrder::year_first) : unknown;
    if (!is_known(time_s) && !csv.text(column).empty() && !csv.may_be_cut(column)) {
        csv.refuse(fmt::format("{} is not a time; write it like 2024-01-31T23:59:59Z",
                               in_quotes(csv.text(column))));
    }
    return time_s;
}

std::string widened_header(std::string_view time_name,
                           const std::map<std::string, std::size_t>& entities) {
    std::vector<std::string> names(entities.size());
    for (const auto& [name, place] : entities) {
        names[place] = name;
        std::erase(names[place], '"');
    }
    std::string header(time_name);
    for (const std::string& name : names) {
        header += fmt::format(",\"{}\"", name);
    }
    return header + '\n';
}

}  // namespace

std::optional<EntityColumns> find_entity_columns(const CsvReader::Names& names) {
    const auto keys = column_keys_of(names);
    const auto place_of = [&](std::initializer_list<std::string_view> wanted) {
        return static_cast<std::size_t>(std::ranges::find_first_of(keys, wanted) - keys.begin());
    };
    const EntityColumns columns{place_of({"entityid", "field"}), place_of({"state", "value"}),
                                place_of({"lastchanged", "lastupdated", "time"})};
    return std::max({columns.name, columns.value, columns.time}) < keys.size()
               ? std::optional(columns)
               : std::nullopt;
}

std::string widen_entity_log(CsvReader& csv, const EntityColumns& columns) {
    std::map<std::string, std::size_t> entities;
    std::deque<EntityReading> readings;
    while (csv.next_row()) {
        const auto entity =
            entities
                .try_emplace(std::string(csv.text(columns.name).substr(0, 200)), entities.size())
                .first;
        if (entities.size() > most_entities || readings.size() == most_entity_readings) {
            csv.refuse(fmt::format("there are more than {} sensors or {} readings; export fewer",
                                   most_entities, most_entity_readings));
        }
        // A state such as "on" is no reading.
        if (const double time_s = time_of_reading_s(csv, columns.time); is_known(time_s)) {
            readings.push_back({time_s,
                                csv.spelling().parse(csv.text(columns.value)).value_or(unknown),
                                entity->second});
        }
    }
    std::ranges::sort(readings, {}, &EntityReading::time_s);

    std::string table = widened_header(csv.names()[columns.time], entities);
    std::vector<std::string> fields(entities.size());
    for (auto reading = readings.begin(); reading != readings.end();) {
        const double time_s = reading->time_s;
        for (; reading != readings.end() && reading->time_s < time_s + one_poll_s; ++reading) {
            fields[reading->entity] =
                is_known(reading->value) ? fmt::format("{}", reading->value) : "";
        }
        table += fmt::format("{:.3f}", time_s);
        for (const std::string& field : fields) {
            table += ',' + field;
        }
        table += '\n';
        if (table.size() > most_widened_bytes) {
            csv.refuse(fmt::format(
                "as a table, the log is larger than {} bytes; export fewer sensors or days",
                most_widened_bytes));
        }
    }
    return table;
}

}  // namespace cellkeeper::cli
