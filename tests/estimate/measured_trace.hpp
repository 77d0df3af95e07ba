#pragma once

#include <algorithm>
#include <cmath>
#include <fstream>
#include <span>
#include <sstream>
#include <string>
#include <vector>

#include "estimate/charge_filter.hpp"

namespace cellkeeper {

struct TraceRow {
    double time_s = 0;
    double current_a = 0;
    double voltage_v = 0;
    double temperature_c = 0;
    double state_of_charge = 0;
    int part = 1;
};

/// Empty if the file is absent.
inline std::vector<TraceRow> read_measured_trace(const std::string& name) {
    std::ifstream file(CELLKEEPER_SOURCE_DIR "/../shared/data/dyn_" + name + ".csv");
    std::vector<TraceRow> rows;
    std::string line;
    std::getline(file, line);
    while (std::getline(file, line)) {
        std::istringstream fields(line);
        TraceRow& row = rows.emplace_back();
        char comma = 0;
        fields >> row.time_s >> comma >> row.current_a >> comma >> row.voltage_v >> comma >>
            row.temperature_c >> comma >> row.state_of_charge >> comma >> row.part;
    }
    return rows;
}

/// What is left after that share of the trace's time.
inline std::span<const TraceRow> trace_after(std::span<const TraceRow> rows, double share) {
    const double time_s = std::lerp(rows.front().time_s, rows.back().time_s, share);
    return {std::ranges::lower_bound(rows, time_s, {}, &TraceRow::time_s), rows.end()};
}

struct TraceRun {
    Chemistry chemistry = Chemistry::lfp;
    double capacity_ah = 0;
    double offset_a = 0;
    double unscored_share = 0;
};

struct TraceScore {
    double rms_error = 0;
    double coverage = 0;  ///< the share of rows within two standard deviations
};

inline TraceScore score_trace(std::span<const TraceRow> rows, const TraceRun& run) {
    ChargeFilter filter(OcvCurve::built_in(run.chemistry).value(), run.capacity_ah);
    const auto scored = trace_after(rows, run.unscored_share);
    TraceScore sums;
    double last_s = rows.front().time_s;
    for (const TraceRow& row : rows) {
        filter.observe({.elapsed = from_seconds(row.time_s - last_s),
                        .current_a = row.current_a + run.offset_a,
                        .typical_v = row.voltage_v,
                        .highest = {row.voltage_v},
                        .lowest = {row.voltage_v},
                        .temperature_c = row.temperature_c});
        last_s = row.time_s;
        if (&row >= scored.data()) {
            const double error = filter.state_of_charge() - row.state_of_charge;
            sums.rms_error += error * error;
            sums.coverage += std::abs(error) <= 2 * filter.uncertainty() ? 1 : 0;
        }
    }
    const auto count = static_cast<double>(scored.size());
    return {std::sqrt(sums.rms_error / count), sums.coverage / count};
}

}  // namespace cellkeeper
