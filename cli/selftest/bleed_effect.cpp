#include "cli/selftest/bleed_effect.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>

#include "balance/circuit_effects.hpp"
#include "cli/selftest/statistics.hpp"

namespace cellkeeper::cli::selftest {
namespace {

using Indicator = std::function<double(const Sample&)>;

constexpr double standard_errors = 4;
/// A change counts only if it is this many times what the readings do by themselves.
constexpr double safety_factor = 1.5;
/// Cells differ in resistance, so up to this share of a step in the load shows between them.
constexpr double load_share = 0.5;
/// Ripple can move a reading one way and its neighbours' the other.
constexpr double stray_factor = 2;
constexpr double finest_die_step_k = 0.2;

Series series_of(const Samples& samples, const Indicator& indicator) {
    Series values(samples.size());
    std::ranges::transform(samples, values.begin(), indicator);
    return values;
}

/// How far apart the means of runs of this length lie when nothing bleeds.
double wander_of(Series quiet, std::size_t length) {
    std::erase_if(quiet, [](double value) { return !is_known(value); });
    Series means;
    for (std::size_t first = 0; first + length <= quiet.size(); first += length) {
        means.push_back(mean_of(std::span(quiet).subspan(first, length)));
    }
    return means.empty() ? 0 : std::ranges::max(means) - std::ranges::min(means);
}

/// A true effect comes with the bleeding and goes with it, so it must show against both the run
/// before and the run after. `step` is the indicator's resolution.
Effect rise_of(const Indicator& indicator, const Trial& trial, const Samples& quiet, double step) {
    const Series before = series_of(trial.before, indicator);
    const Series during = series_of(trial.during, indicator);
    const Series after = series_of(trial.after, indicator);
    const double scatter =
        std::hypot(deviation_of(before), deviation_of(during), deviation_of(after)) / std::sqrt(3);
    if (!is_known(scatter)) {
        return {};
    }
    const double noise =
        std::max(standard_errors * scatter * std::sqrt(2 / static_cast<double>(during.size())),
                 safety_factor * wander_of(series_of(quiet, indicator), during.size()));
    const double over_before = mean_of(during) - mean_of(before);
    const double over_after = mean_of(during) - mean_of(after);
    return {.size = (over_before + over_after) / 2,
            .least = std::min(over_before, over_after) - std::max(noise, safety_factor * step),
            .most = std::max(over_before, over_after) + std::max(noise, step)};
}

/// How far the cells moved together, as they do when the load changes.
double load_shift_v(const Trial& trial) {
    const auto level_v = [](const Samples& samples) {
        return mean_of(
            series_of(samples, [](const Sample& each) { return mean_of(each.cell_voltages_v); }));
    };
    const double during_v = level_v(trial.during);
    return std::max(std::abs(during_v - level_v(trial.before)),
                    std::abs(during_v - level_v(trial.after)));
}

/// How far readings moved that the cell's bleeder cannot have moved. A chip may time its
/// conversions otherwise while it bleeds, and then let through ripple that a quiet run never shows.
double stray_shift_v(const Trial& trial, const CellRange& chip, std::size_t cell) {
    const auto shift_v = [&](std::size_t other) {
        const auto level_v = [&](const Samples& samples) {
            return mean_of(series_of(
                samples, [&](const Sample& each) { return each.cell_voltages_v[other]; }));
        };
        return level_v(trial.during) - (level_v(trial.before) + level_v(trial.after)) / 2;
    };
    if (chip.count == 3 && cell == chip.first + 1) {
        // No cell is out of reach, but what this one loses in its leads, the other two gain.
        return std::abs(shift_v(cell - 1) + shift_v(cell) + shift_v(cell + 1));
    }
    double most_v = 0;
    for (std::size_t other = chip.first; other < chip.end(); ++other) {
        if (other + 1 < cell || other > cell + 1) {
            most_v = std::max(most_v, std::abs(shift_v(other)));
        }
    }
    return most_v;
}

}  // namespace

Effect dip_v(const Trial& trial, const Samples& quiet, const PackModel& model, std::size_t cell,
             double step_v) {
    const std::size_t below = cell > 0 ? cell - 1 : cell + 1;
    const std::size_t above = cell + 1 < model.cell_count ? cell + 1 : cell - 1;
    Effect dip = rise_of(
        [&](const Sample& sample) {
            const Series& cells_v = sample.cell_voltages_v;
            return (cells_v[below] + cells_v[above]) / 2 - cells_v[cell];
        },
        trial, quiet, step_v);
    const double load_v = load_share * load_shift_v(trial);
    // Any closed switch lowers the top cell's reading, whether or not a current flows in it.
    const double bias_v = model.ends_of(cell).top ? top_cell_error_v(model.circuit, 1) : 0;
    const double stray_v = stray_factor * stray_shift_v(trial, range_with(cell, model.chips), cell);
    dip.least = std::min(dip.least - load_v, dip.size - stray_v) - bias_v;
    dip.most = std::max(dip.most + load_v, dip.size + stray_v);
    return dip;
}

Effect heat_k(const Trial& trial, const Samples& quiet) {
    const auto in_whole_degrees = [](const Sample& sample) {
        return sample.die_temperature_c == std::round(sample.die_temperature_c);
    };
    const bool is_coarse = std::ranges::all_of(quiet, in_whole_degrees) &&
                           std::ranges::all_of(trial.during, in_whole_degrees);
    return rise_of(&Sample::die_temperature_c, trial, quiet, is_coarse ? 1 : finest_die_step_k);
}

}  // namespace cellkeeper::cli::selftest
