#include "bridge/history/formats.hpp"

#include <algorithm>
#include <ctime>

#include <fmt/core.h>

#include "bridge/core/pack.hpp"

namespace cellkeeper::bridge {
namespace {

constexpr int voltage_decimals = 4;
constexpr int charge_decimals = 6;

std::string decimal(double value, int decimals, const char* if_unknown) {
    return std::isfinite(value) ? fmt::format("{:.{}f}", value, decimals) : if_unknown;
}

template <typename Element>
std::string json_member(std::string_view name, std::size_t count, Element element) {
    std::string text = fmt::format(",\"{}\":[", name);
    for (std::size_t index = 0; index < count; ++index) {
        text += index > 0 ? "," : "";
        text += element(index);
    }
    return text + ']';
}

std::string utc_text(std::int64_t time_s) {
    const auto time = static_cast<std::time_t>(time_s);
    std::tm parts{};
    std::array<char, 32> text{};
    ::gmtime_r(&time, &parts);
    return {text.data(), std::strftime(text.data(), text.size(), "%FT%TZ", &parts)};
}

std::string csv_headings(std::size_t cell_count) {
    std::string line = "time_utc";
    const auto add_series = [&](std::size_t from, std::size_t to) {
        for (std::size_t index = from; index < to; ++index) {
            line += fmt::format(",{}", all_series[index].csv_heading);
        }
    };
    add_series(0, series_before_cells);
    for (const char* quantity : {"voltage_v", "bled_ah"}) {
        for (std::size_t number = 1; number <= cell_count; ++number) {
            line += fmt::format(",cell_{}_{}", number, quantity);
        }
    }
    add_series(series_before_cells, all_series.size());
    return line + ",recorded_s\r\n";
}

std::string csv_line(std::int64_t time_s, const Summary& point, std::size_t cell_count) {
    std::string line = utc_text(time_s);
    const auto add_series = [&](std::size_t from, std::size_t to) {
        for (std::size_t index = from; index < to; ++index) {
            line += ',' + decimal(point.means[index].value(), all_series[index].decimals, "");
        }
    };
    add_series(0, series_before_cells);
    for (std::size_t cell = 0; cell < cell_count; ++cell) {
        const Mean mean =
            cell < point.cell_voltages_v.size() ? point.cell_voltages_v[cell] : Mean();
        line += ',' + decimal(mean.value(), voltage_decimals, "");
    }
    for (std::size_t cell = 0; cell < cell_count; ++cell) {
        line += ',' + decimal(value_at(point.bled_ah, cell), charge_decimals, "");
    }
    add_series(series_before_cells, all_series.size());
    return line + ',' + decimal(point.samples > 0 ? point.recorded_s : unknown, 0, "") + "\r\n";
}

}  // namespace

// Written directly: a tree of 12,000 JSON values would cost memory, and print 17 digits of each.
std::string history_json(const Timeline& timeline) {
    const auto& points = timeline.points;
    std::string text = fmt::format("{{\"step\":{}", timeline.step_s);
    text += json_member("time", points.size(),
                        [&](std::size_t index) { return std::to_string(timeline.time_s(index)); });
    for (std::size_t series = 0; series < all_series.size(); ++series) {
        text += json_member(all_series[series].name, points.size(), [&](std::size_t index) {
            return decimal(points[index].means[series].value(), all_series[series].decimals,
                           "null");
        });
    }
    std::vector<double> bled_ah;
    for (const Summary& point : points) {
        add_amounts(bled_ah, point.bled_ah);
    }
    text += json_member("bled_charge", bled_ah.size(), [&](std::size_t cell) {
        return decimal(bled_ah[cell], charge_decimals, "null");
    });
    return text + "}\n";
}

std::string history_csv(const Timeline& timeline) {
    std::size_t cell_count = 0;
    for (const Summary& point : timeline.points) {
        cell_count = std::max({cell_count, point.cell_voltages_v.size(), point.bled_ah.size()});
    }
    std::string text = csv_headings(cell_count);
    for (std::size_t index = 0; index < timeline.points.size(); ++index) {
        text += csv_line(timeline.time_s(index), timeline.points[index], cell_count);
    }
    return text;
}

}  // namespace cellkeeper::bridge
