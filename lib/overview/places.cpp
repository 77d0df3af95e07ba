#include "overview/places.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "core/units.hpp"

namespace cellkeeper {
namespace {

/// "cell 2", "cells 2, 4 and 6", "cells 1, 2, 3, 4, 5 and 11 more".
std::string name_numbers(std::string_view thing, std::span<const std::uint32_t> numbers) {
    constexpr std::size_t most_named = 6;
    if (numbers.size() == 1) {
        return fmt::format("{} {}", thing, numbers.front());
    }
    const auto first = numbers.first(std::min(numbers.size(), most_named) - 1);
    const std::string last = numbers.size() > most_named
                                 ? fmt::format("{} more", numbers.size() - first.size())
                                 : std::to_string(numbers.back());
    return fmt::format("{}s {} and {}", thing, fmt::join(first, ", "), last);
}

void add_chip(Place& place, std::size_t index) {
    const auto number = static_cast<std::uint32_t>(index + 1);
    if (std::ranges::count(place.chips, number) == 0) {
        place.chips.push_back(number);
    }
}

}  // namespace

Place PackLayout::at_cells(Place::Numbers cells) const {
    Place place{.cells = std::move(cells)};
    for (const std::uint32_t number : place.cells) {
        add_chip(place, static_cast<std::size_t>(&range_with(number - 1, chips) - chips.data()));
    }
    return place;
}

Place PackLayout::at_sensors(Place::Numbers sensors) const {
    Place place{.sensors = std::move(sensors)};
    for (const std::uint32_t number : place.sensors) {
        add_chip(place, number <= sensor_chips.size() ? sensor_chips[number - 1] : 0);
    }
    return place;
}

Place PackLayout::at_monitor() const {
    return chips.size() == 1 ? Place{.chips = {1}} : Place{};
}

std::string PackLayout::in_words(const Place& place) const {
    const bool is_chain = chips.size() > 1;
    const std::string chip_names =
        is_chain && !place.chips.empty() ? name_numbers("chip", place.chips) : "";
    if (place.cells.empty() && place.sensors.empty()) {
        const char* all = is_chain ? "the chain of monitor chips" : "the monitor chip";
        return chip_names.empty() ? all : chip_names;
    }
    const std::string names = place.cells.empty() ? name_numbers("sensor", place.sensors)
                                                  : name_numbers("cell", place.cells);
    return is_chain ? fmt::format("{} ({})", names, chip_names) : names;
}

Place::Numbers worst_readings(std::span<const double> readings, const Bound& bound,
                              const Place::Numbers& before) {
    const double sign = bound.side == Bound::Side::upper ? 1 : -1;
    double worst = unknown;
    for (const double reading : readings) {
        worst = std::fmax(worst, sign * reading);
    }
    const double kept_from = std::fmin(worst, sign * bound.level) - bound.noise;

    Place::Numbers named;
    Place::Numbers nearest;
    for (std::uint32_t number = 0; const double reading : readings) {
        ++number;
        if (sign * reading >= sign * bound.level ||
            (sign * reading >= kept_from && std::ranges::count(before, number) > 0)) {
            named.push_back(number);
        } else if (sign * reading == worst && nearest.empty()) {
            nearest = {number};
        }
    }
    if (!is_known(worst)) {
        return before;
    }
    return named.empty() ? nearest : named;
}

std::string as_sentence(std::string text) {
    text.front() = static_cast<char>(std::toupper(static_cast<unsigned char>(text.front())));
    return text;
}

}  // namespace cellkeeper
