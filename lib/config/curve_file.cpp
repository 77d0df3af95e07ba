#include "config/curve_file.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <vector>

#include <fmt/core.h>

#include "core/units.hpp"
#include "text/csv.hpp"
#include "text/quantity.hpp"
#include "text/text.hpp"

namespace cellkeeper {
namespace {

using CurvePoints = std::vector<OcvCurve::Point>;

constexpr double room_temperature_c = 25;
constexpr double same_temperature_k = 2;
constexpr double max_hysteresis_v = 0.3;
constexpr double max_dip_v = 0.05;  // more than noise, so a slip of the pen

/// What is wrong with the curve as a whole.
struct BadCurve {
    std::string problem;
};

/// A plain curve has its voltage on both branches.
struct CurveRow {
    double soc = unknown;
    double charge_v = unknown;
    double discharge_v = unknown;
    double temperature_c = unknown;
};

double checked_voltage(const CsvReader& table, std::size_t column,
                       const ChemistryTraits& chemistry) {
    const double voltage_v = table.number(column);
    // A laboratory takes cells further than a pack does.
    const auto checked =
        check_range(voltage_v, {chemistry.empty_v - 0.6, chemistry.full_v + 0.25}, Unit::volt);
    if (is_known(voltage_v) && !checked) {
        table.refuse(fmt::format("for one {} cell, {}", chemistry.name, checked.error()));
    }
    return voltage_v;
}

std::vector<CurveRow> read_curve_rows(const std::filesystem::path& path,
                                      const ChemistryTraits& chemistry) {
    CsvReader table(path, "soc");
    const std::size_t soc = table.column("soc");
    const auto temperature = table.find_column("temp_C");
    const auto mean =
        table.find_column("mean_V") ? table.find_column("mean_V") : table.find_column("voltage_V");
    const auto hysteresis = mean ? table.find_column("hysteresis_V") : std::nullopt;
    const auto charge = mean ? mean : table.find_column("charge_V");
    const auto discharge = mean ? mean : table.find_column("discharge_V");
    if (!charge || !discharge) {
        table.refuse(
            "there is no voltage; name a column voltage_V or mean_V, or two charge_V and "
            "discharge_V");
    }
    std::vector<CurveRow> rows;
    while (table.next_row()) {
        const double given_v = hysteresis ? table.number(*hysteresis) : unknown;
        if (std::abs(given_v) > max_hysteresis_v) {
            table.refuse(fmt::format(
                "hysteresis_V: {:g} is over {:g}; give half the gap between the branches, in volts",
                given_v, max_hysteresis_v));
        }
        const double half_gap_v = std::fmax(given_v, 0);
        const CurveRow row{
            .soc = table.number(soc),
            .charge_v = checked_voltage(table, *charge, chemistry) + half_gap_v,
            .discharge_v = checked_voltage(table, *discharge, chemistry) - half_gap_v,
            .temperature_c = temperature ? table.number(*temperature) : unknown};
        if (row.soc < -5 || row.soc > 105) {
            table.refuse(
                fmt::format("soc: {:g} is no state of charge; use 0 to 1, or 0 to 100", row.soc));
        }
        if (is_known(row.soc)) {
            rows.push_back(row);
        }
    }
    return rows;
}

void keep_room_temperature(std::vector<CurveRow>& rows) {
    double nearest_c = unknown;
    for (const CurveRow& row : rows) {
        if (!is_known(nearest_c) || std::abs(row.temperature_c - room_temperature_c) <
                                        std::abs(nearest_c - room_temperature_c)) {
            nearest_c = row.temperature_c;
        }
    }
    std::erase_if(rows, [&](const CurveRow& row) {
        return std::abs(row.temperature_c - nearest_c) > same_temperature_k;
    });
}

/// Voltage by state of charge, where rows that repeat one are averaged.
using Branch = std::map<double, double>;

Branch branch_of(const std::vector<CurveRow>& rows, double CurveRow::* voltage_v) {
    const bool in_percent =
        std::ranges::any_of(rows, [](const CurveRow& row) { return row.soc > 2; });
    Branch branch;
    std::map<double, double> counts;
    for (const CurveRow& row : rows) {
        if (is_known(row.*voltage_v)) {
            const double soc = in_percent ? scaled(row.soc, 0.01) : row.soc;
            double& mean_v = branch[soc];
            mean_v += (row.*voltage_v - mean_v) / ++counts[soc];
        }
    }
    if (branch.size() < 2) {
        throw BadCurve{"a voltage column has fewer than two points; list them from empty to full"};
    }
    return branch;
}

/// Unknown beyond its ends.
double branch_voltage_v(const Branch& branch, double soc) {
    const auto above = branch.lower_bound(soc);
    if (above == branch.end() || soc < branch.begin()->first) {
        return unknown;
    }
    if (above->first == soc) {
        return above->second;
    }
    const auto below = std::prev(above);
    return std::lerp(below->second, above->second,
                     (soc - below->first) / (above->first - below->first));
}

/// Where only one branch was measured, the gap is taken from the nearest place that has both.
CurvePoints between_branches(const Branch& charge, const Branch& discharge) {
    const double first_shared = std::max(charge.begin()->first, discharge.begin()->first);
    const double last_shared = std::min(charge.rbegin()->first, discharge.rbegin()->first);
    if (first_shared > last_shared) {
        throw BadCurve{"charge_V and discharge_V do not overlap; give both for some of the way"};
    }
    Branch either = charge;
    either.insert(discharge.begin(), discharge.end());
    CurvePoints points;
    for (const auto& [soc, ignored_v] : either) {
        const double shared = std::clamp(soc, first_shared, last_shared);
        const double half_gap_v =
            (branch_voltage_v(charge, shared) - branch_voltage_v(discharge, shared)) / 2;
        const double charge_v = branch_voltage_v(charge, soc);
        points.push_back({soc,
                          is_known(charge_v) ? charge_v - half_gap_v
                                             : branch_voltage_v(discharge, soc) + half_gap_v,
                          std::max(half_gap_v, 0.0)});
    }
    return points;
}

void check_curve_shape(const CurvePoints& points) {
    const double first = points.front().state_of_charge;
    const double last = points.back().state_of_charge;
    if (first > 0.1 || last < 0.9 || first < -0.05 || last > 1.05) {
        throw BadCurve{
            fmt::format("soc runs from {:g} % to {:g} %; cover 0 to 100 %, or at least 10 to 90",
                        100 * first, 100 * last)};
    }
    double highest_v = 0;
    for (const OcvCurve::Point& point : points) {
        highest_v = std::max(highest_v, point.voltage_v);
        if (point.voltage_v < highest_v - max_dip_v) {
            throw BadCurve{
                fmt::format("the voltage falls from {:.3f} V to {:.3f} V at {:g} %; it must rise "
                            "with the state of charge",
                            highest_v, point.voltage_v, 100 * point.state_of_charge)};
        }
    }
}

/// Neighbours that do not rise become one point at their mean: the closest rising curve.
CurvePoints pooled_until_rising(const CurvePoints& points) {
    constexpr double least_rise_v = 1e-6;
    CurvePoints pools;
    std::vector<double> weights;
    for (OcvCurve::Point pool : points) {
        double weight = 1;
        while (!pools.empty() && pool.voltage_v < pools.back().voltage_v + least_rise_v) {
            const double share = weights.back() / (weights.back() + weight);
            pool = {std::lerp(pool.state_of_charge, pools.back().state_of_charge, share),
                    std::lerp(pool.voltage_v, pools.back().voltage_v, share),
                    std::lerp(pool.hysteresis_v, pools.back().hysteresis_v, share)};
            weight += weights.back();
            pools.pop_back();
            weights.pop_back();
        }
        pools.push_back(pool);
        weights.push_back(weight);
    }
    if (pools.size() < 2) {
        throw BadCurve{"the voltage does not rise with the state of charge; check the columns"};
    }
    return pools;
}

/// The chemistries' ranges overlap, but not their middles.
void check_curve_middle(const OcvCurve& curve, const ChemistryTraits& chemistry) {
    const Range usual{chemistry.bleed_floor_v - 0.1, chemistry.knee_v + 0.05};
    if (!usual.contains(curve.voltage_v(0.5))) {
        throw BadCurve{fmt::format(
            "it has {:.3f} V at half charge, where {} cells have {}; check the chemistry",
            curve.voltage_v(0.5), chemistry.name, format_range(usual, Unit::volt))};
    }
}

}  // namespace

OcvCurve read_curve_file(const std::filesystem::path& path, const ChemistryTraits& chemistry) {
    try {
        require_file_or_pipe(path);
        // A pipe has no size, and would hold up a reload.
        if (std::error_code error; std::filesystem::file_size(path, error) > max_curve_bytes) {
            throw BadCurve{
                fmt::format("a curve is a plain file of at most {} bytes", max_curve_bytes)};
        }
        auto rows = read_curve_rows(path, chemistry);
        keep_room_temperature(rows);
        const CurvePoints points = between_branches(branch_of(rows, &CurveRow::charge_v),
                                                    branch_of(rows, &CurveRow::discharge_v));
        check_curve_shape(points);
        OcvCurve curve(pooled_until_rising(points));
        check_curve_middle(curve, chemistry);
        return curve;
    } catch (const BadCurve& bad) {
        throw FileError(fmt::format("{}: {}", printable(path.native()), bad.problem));
    }
}

}  // namespace cellkeeper
