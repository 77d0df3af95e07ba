#include "cli/replay/temperature_columns.hpp"

#include <algorithm>
#include <string>

#include <fmt/core.h>

#include "text/quantity.hpp"
#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

constexpr Range possible_temperatures_c{-45, 125};

LogUnit unit_of_sensor(const LogColumn& column) {
    return column.heading.unit.value_or(*unit_of_word("c"));
}

/// An input without a sensor stays at 0, or at the bottom of its scale.
bool has_a_sensor(const LogColumn& column) {
    const LogUnit unit = unit_of_sensor(column);
    const auto live = std::ranges::count_if(column.samples, [&](double sample) {
        return sample != 0 && Range{-39, 100}.contains(unit.convert(sample));
    });
    return 10 * live > std::ssize(column.samples);
}

}  // namespace

TemperatureColumns::TemperatureColumns(LogTable& table, const LogOptions& options) {
    auto sensors = table.columns(Role::temperature);
    if (!options.temperature_column.empty() &&
        (sensors.empty() || sensors.front()->heading.rank != Heading::chosen_rank)) {
        table.csv().refuse(fmt::format("no column fits --temperature-column {}; correct it",
                                       in_quotes(options.temperature_column)));
    }
    std::erase_if(sensors, [&](const LogColumn* column) {
        return column->heading.rank >= 0 && (table.is_own_format() || !has_a_sensor(*column));
    });
    if (sensors.empty()) {
        return;
    }
    const LogColumn& first = *sensors.front();
    refuses_text_ = first.heading.rank < 0;
    ColumnUse use{"temperature", {}, show_column(first, unit_of_sensor(first))};
    for (const LogColumn* sensor : sensors) {
        if (sensor->heading.rank == first.heading.rank) {
            columns_.push_back({sensor->index, unit_of_sensor(*sensor)});
            use.names.push_back(sensor->name);
        }
    }
    if (use.names.size() > 1) {
        use.shown = fmt::format("the mean of {} sensors, {} to {} in {}", use.names.size(),
                                in_quotes(use.names.front()), in_quotes(use.names.back()),
                                columns_.back().unit.symbol);
    }
    table.uses.push_back(use);
}

double TemperatureColumns::read_c(const LogTable& table) const {
    double sum_c = 0;
    double count = 0;
    for (const NumberColumn& column : columns_) {
        const double value_c = refuses_text_ ? table.value(column) : table.value_or_unknown(column);
        if (possible_temperatures_c.contains(value_c)) {
            sum_c += value_c;
            ++count;
        }
    }
    return count > 0 ? sum_c / count : unknown;
}

}  // namespace cellkeeper::cli
