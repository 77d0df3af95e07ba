#include "cli/replay/log_table.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include <fmt/core.h>

#include "cli/replay/entity_log.hpp"
#include "cli/replay/log_header.hpp"
#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

constexpr std::size_t most_sampled_rows = 512;
constexpr std::size_t most_time_columns = 16;
constexpr std::size_t longest_sampled_text = 100;

void keep_every_other(std::vector<double>& samples) {
    for (std::size_t index = 0; 2 * index < samples.size(); ++index) {
        samples[index] = samples[2 * index];
    }
    samples.resize((samples.size() + 1) / 2);
}

CsvReader open_log(const std::filesystem::path& path, const LogOptions& options) {
    CsvReader csv(TextLines(path, TextLines::Passes::several), log_header_rule(options));
    const auto entities = find_entity_columns(csv.names());
    if (!entities) {
        return csv;
    }
    csv.rewind(TextLines::Passes::one);
    return {TextLines(path.native() + " (as a table)", widen_entity_log(csv, *entities),
                      TextLines::Passes::several),
            log_header_rule(options)};
}

}  // namespace

double LogColumn::size_at(double share) const {
    std::vector<double> sizes;
    for (const double sample : samples) {
        if (std::abs(sample) > 0) {
            sizes.push_back(std::abs(sample));
        }
    }
    std::ranges::sort(sizes);
    const auto place = static_cast<std::size_t>(share * static_cast<double>(sizes.size()));
    return sizes.empty() ? unknown : sizes[std::min(place, sizes.size() - 1)];
}

LogTable::LogTable(const std::filesystem::path& path, const LogOptions& options)
    : csv_(open_log(path, options)) {
    std::size_t time_columns = 0;
    const auto headings = read_headings(csv_.names(), options);
    for (std::size_t index = 0; index < headings.size(); ++index) {
        const Heading& heading = headings[index];
        if (heading.role != Role::none && (heading.role != Role::time || heading.rank < 0 ||
                                           ++time_columns <= most_time_columns)) {
            columns_.push_back({.index = index, .name = csv_.names()[index], .heading = heading});
        }
    }
    take_units_row();
    take_samples();
    csv_.rewind(TextLines::Passes::several);
}

void LogTable::take_units_row() {
    for (LogColumn& column : columns_) {
        const auto unit = column.index < csv_.units().size()
                              ? parse_log_unit(csv_.units()[column.index])
                              : std::nullopt;
        Heading& heading = column.heading;
        if (!unit || heading.role == Role::state) {
            continue;
        }
        const bool fits = unit->measure == measure_of(heading.role);
        if (heading.unit && heading.unit != unit) {
            csv_.refuse(fmt::format("{} has the unit {} below it; correct one of the two",
                                    in_quotes(column.name), in_quotes(csv_.units()[column.index])));
        }
        heading.unit = unit;
        heading.role = fits ? heading.role : Role::none;
    }
}

void LogTable::take_samples() {
    std::size_t stride = 1;
    std::size_t rows_with_values = 0;
    for (std::size_t row = 0; csv_.next_row(); ++row) {
        for (LogColumn& column : columns_) {
            if (column.heading.role == Role::time && row < most_sampled_rows) {
                column.first_texts.emplace_back(
                    csv_.text(column.index).substr(0, longest_sampled_text));
            }
        }
        if (!has_a_voltage() || rows_with_values++ % stride != 0) {
            continue;
        }
        if (columns_.front().samples.size() == most_sampled_rows) {
            for (LogColumn& column : columns_) {
                keep_every_other(column.samples);
            }
            stride *= 2;
        }
        sample_row();
    }
}

bool LogTable::has_a_voltage() const {
    return std::ranges::any_of(columns_, [this](const LogColumn& column) {
        return measure_of(column.heading.role) == Measure::voltage &&
               csv_.text(column.index).find_first_of("123456789") != std::string_view::npos;
    });
}

void LogTable::sample_row() {
    for (LogColumn& column : columns_) {
        const auto value = written(column.index, measure_of(column.heading.role));
        column.samples.push_back(value ? value->number : unknown);
        if (!value && csv_.text(column.index).find_first_of("0123456789") == 0) {
            column.has_unreadable_number = true;
        }
        if (value && value->unit) {
            column.heading.unit = column.heading.unit.value_or(*value->unit);
            const LogUnit& unit = *column.heading.unit;
            column.samples.back() =
                value->unit->convert(value->number) * unit.per / unit.times + unit.zero;
        }
    }
}

std::vector<const LogColumn*> LogTable::columns(Role role) const {
    std::vector<const LogColumn*> found;
    for (const LogColumn& column : columns_) {
        if (column.heading.role == role) {
            found.push_back(&column);
        }
    }
    std::ranges::sort(found, {}, [](const LogColumn* column) {
        return std::pair(column->heading.rank, column->index);
    });
    return found;
}

bool LogTable::is_own_format() const {
    return std::ranges::count(csv_.names(), "time_s") > 0 &&
           std::ranges::count(csv_.names(), "current_A") > 0;
}

std::optional<LogTable::WrittenValue> LogTable::written(std::size_t index, Measure measure) const {
    const std::string_view text = csv_.text(index);
    if (const auto number = csv_.spelling().parse(text)) {
        return WrittenValue{*number};
    }
    const std::size_t digits_end = text.find_last_of("0123456789") + 1;
    const auto unit = parse_log_unit(text.substr(digits_end));
    const auto number = csv_.spelling().parse(text.substr(0, digits_end));
    if (digits_end == 0 || !unit || unit->measure != measure || !number) {
        return std::nullopt;
    }
    return WrittenValue{*number, unit};
}

double LogTable::value_or_unknown(const NumberColumn& column) const {
    const auto value = written(column.index, column.unit.measure);
    if (!value) {
        return unknown;
    }
    return (value->unit ? *value->unit : column.unit).convert(value->number);
}

double LogTable::value(const NumberColumn& column) const {
    const double number = value_or_unknown(column);
    // The reader refuses what is not merely missing.
    return is_known(number) ? number : csv_.number(column.index);
}

std::string show_column(const LogColumn& column, const LogUnit& unit) {
    return fmt::format("{} in {}", in_quotes(column.name), unit.symbol);
}

}  // namespace cellkeeper::cli
