#include "control/inspection.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <vector>

#include <fmt/core.h>

#include "control/loose_tap.hpp"

namespace cellkeeper {
namespace {

constexpr double lowest_cell_v = 0.5;
constexpr double highest_cell_v = 5.0;
constexpr double coldest_c = -45;
constexpr double hottest_cell_c = 125;
constexpr double hottest_die_c = 150;
constexpr double overvoltage_margin_v = 0.05;

bool within(double value, double lowest, double highest) {
    return value >= lowest && value <= highest;
}

/// A cell that the file leaves out must show, whatever the chemistry, so the tolerance is never
/// more than this share of a cell.
bool misses_total(std::span<const double> cells_v, double total_v, double share_of_a_cell) {
    // The total is read at another moment, with all the cells' ripple, through a coarser divider.
    constexpr double least_tolerance_v = 0.6;
    const double sum_v = std::accumulate(cells_v.begin(), cells_v.end(), 0.0);
    const double most_v = share_of_a_cell * sum_v / static_cast<double>(cells_v.size());
    const double tolerance_v =
        std::max(least_tolerance_v, std::min(least_tolerance_v + 0.04 * sum_v, most_v));
    return std::abs(sum_v - total_v) > tolerance_v;
}

/// Where the cells do not add up, in words; empty if they do. In a long chain the chips' errors
/// come to more than a cell, so each chip is checked by itself.
std::string find_wrong_sum(Sample& sample) {
    const std::span<const double> cells_v = sample.cell_voltages_v;
    if (sample.modules.empty()) {
        // A lone chip's stack may be some scans old, from before a step in the load.
        return misses_total(cells_v, sample.pack_voltage_v, 2.0 / 3) ? "the stack" : "";
    }
    std::string place;
    for (std::size_t chip = 0; chip < sample.modules.size(); ++chip) {
        auto& [cells, total_v, alarms] = sample.modules[chip];
        if (misses_total(cells_v.subspan(cells.first, cells.count), total_v, 0.5)) {
            alarms.insert(Alarm::implausible_reading);
            place += fmt::format("{} chip {}", place.empty() ? "the stack on" : ",", chip + 1);
        }
    }
    return place;
}

std::string inspect_cells(Sample& sample, const ChemistryTraits& chemistry, const Sample& before) {
    auto& voltages_v = sample.cell_voltages_v;
    const auto loose_tap = find_loose_tap(voltages_v, chemistry, before);
    const std::string wrong_sum = find_wrong_sum(sample);
    const bool sum_is_wrong = !wrong_sum.empty();

    CellSet& impossible = sample.impossible_cells;
    for (std::size_t cell = 0; cell < voltages_v.size(); ++cell) {
        if (!within(voltages_v[cell], lowest_cell_v, highest_cell_v)) {
            impossible.insert(cell);
            voltages_v[cell] = unknown;
        } else if (voltages_v[cell] > chemistry.full_v + overvoltage_margin_v) {
            sample.alarms.insert(Alarm::cell_overvoltage);
        } else if (voltages_v[cell] < chemistry.empty_v) {
            sample.alarms.insert(Alarm::cell_undervoltage);
        }
    }
    if (!impossible.empty() || sum_is_wrong) {
        sample.alarms.insert(Alarm::implausible_reading);
    }

    if (loose_tap) {
        sample.alarms.insert(Alarm::wiring);
        sample.loose_tap_cells = CellSet().with(*loose_tap).with(*loose_tap + 1);
        return fmt::format(
            "the tap between cells {} and {} looks loose: one reads high and the "
            "other as much low",
            *loose_tap + 1, *loose_tap + 2);
    }
    if (!impossible.empty()) {
        return fmt::format("no possible voltage on cell {}: check the taps, `cells` and `inputs`",
                           impossible.to_string());
    }
    if (sum_is_wrong) {
        std::ranges::fill(voltages_v, unknown);
        sample.pack_voltage_v = unknown;
        return fmt::format("the cells do not add up to {}: check the taps, `cells` and `inputs`",
                           wrong_sum);
    }
    return {};
}

std::string inspect_temperatures(Sample& sample, DieSensor die_sensor) {
    std::string problem;
    for (std::size_t sensor = 0; sensor < sample.temperatures_c.size(); ++sensor) {
        if (!within(sample.temperatures_c[sensor], coldest_c, hottest_cell_c)) {
            sample.temperatures_c[sensor] = unknown;
            sample.alarms.insert(Alarm::thermistor_failed);
            problem = fmt::format("thermistor {} is open or shorted", sensor + 1);
        }
    }
    const bool may_lack_die =
        die_sensor == DieSensor::optional && !is_known(sample.die_temperature_c);
    if (!may_lack_die && !within(sample.die_temperature_c, coldest_c, hottest_die_c)) {
        sample.die_temperature_c = unknown;
        sample.alarms.insert(Alarm::implausible_reading);
        problem = "the chip reports no possible die temperature";
    }
    return problem;
}

}  // namespace

std::string inspect(Sample& sample, const ChemistryTraits& chemistry, DieSensor die_sensor,
                    const Sample& before) {
    const std::string cell_problem = inspect_cells(sample, chemistry, before);
    const std::string temperature_problem = inspect_temperatures(sample, die_sensor);
    return cell_problem.empty() ? temperature_problem : cell_problem;
}

}  // namespace cellkeeper
