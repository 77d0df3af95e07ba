#include "voltage_check.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "core/units.hpp"
#include "sim/battery.hpp"
#include "text/csv.hpp"

namespace cellkeeper::bench {
namespace {

struct MeasuredCell {
    std::string_view curve_file;
    double curve_rate_per_h;  ///< the current under which the curve was taken
    Chemistry chemistry;
};

constexpr MeasuredCell a123{"ocv_lfp_a123_26650.csv", 1.0 / 30, Chemistry::lfp};
constexpr MeasuredCell panasonic{"ocv_nca_18650pf.csv", 1.0 / 20, Chemistry::nca};
constexpr MeasuredCell lg_m50{"ocv_nmc_lgm50.csv", 0, Chemistry::nmc};

struct MeasuredTrace {
    std::string_view file;
    MeasuredCell cell;
    double capacity_ah;
    double curve_c = 25;
    bool fitted = false;
    bool detailed = false;
};

constexpr auto measured_traces = std::to_array<MeasuredTrace>({
    {"dyn_lfp_a123_25C.csv", a123, 2.540, 25, true},
    {"dyn_lfp_a123_25C_relax.csv", a123, 2.59},
    {"dyn_lfp_a123_35C.csv", a123, 2.511, 35},
    {"dyn_lfp_a123_5C.csv", a123, 2.499, 5},
    {"dyn_nca_18650pf_25C_mixed.csv", panasonic, 2.9, 25, true},
    {"dyn_nca_18650pf_25C_hwfet.csv", panasonic, 2.9},
    {"dyn_nca_18650pf_10C_mixed.csv", panasonic, 2.9},
    {"dyn_nmc_lgm50_25C.csv", lg_m50, 4.945},
    {"dyn_lfp_a123_35C.csv", a123, 2.511, 35, false, true},
    {"dyn_lfp_a123_25C.csv", a123, 2.540, 25, true, true},
    {"dyn_lfp_a123_25C_relax.csv", a123, 2.59, 25, false, true},
    {"dyn_lfp_a123_5C.csv", a123, 2.499, 5, true, true},
    {"dyn_lfp_a123_minus5C.csv", a123, 2.485, -5, true, true},
    {"dyn_lfp_a123_minus15C.csv", a123, 2.486, -15, true, true},
    {"dyn_nca_18650pf_25C_hwfet.csv", panasonic, 2.9, 25, false, true},
    {"dyn_nca_18650pf_10C_mixed.csv", panasonic, 2.9, 25, false, true},
});

sim::CurvePoint read_point(const CsvReader& table, double drop_v) {
    const auto number = [&](std::string_view name) { return table.number(table.column(name)); };
    if (table.find_column("mean_V")) {
        return {number("soc"), number("mean_V") - number("hysteresis_V"),
                number("mean_V") + number("hysteresis_V")};
    }
    return {number("soc"), number("discharge_V") + drop_v, number("charge_V") - drop_v};
}

sim::CellModel model_for(const MeasuredTrace& trace, const std::filesystem::path& directory) {
    const bool lfp = trace.cell.chemistry == Chemistry::lfp;
    sim::CellModel model = trace.detailed
                               ? sim::detailed_cell(lfp ? sim::Make::a123 : sim::Make::nickel)
                               : sim::realistic_cell(trace.cell.chemistry);
    model.heating_k_ah_per_w = 0;  // the trace gives the cell's own temperature
    if (trace.detailed) {
        return model;
    }
    if (lfp) {
        // The A123 is a power cell, with far less resistance than the 280 Ah one.
        model.resistance_ohm_ah = 0.026;
        model.relaxations = {{{0.042, 28}, {0, 240}, {0.124, 2200}}};
    }
    const double drop_v = trace.cell.curve_rate_per_h * model.lasting_resistance_ohm_ah() *
                          std::exp(model.resistance_fall_per_k * (25 - trace.curve_c));

    CsvReader table(directory / trace.cell.curve_file, "soc");
    const auto temperature = table.find_column("temp_C");
    model.curve.clear();
    while (table.next_row()) {
        const sim::CurvePoint point = read_point(table, drop_v);
        if (is_known(point.charged_v + point.discharged_v) &&
            (!temperature || table.number(*temperature) == trace.curve_c)) {
            model.curve.push_back(point);
        }
    }
    if (model.curve.size() < 2) {
        table.refuse(fmt::format("there is no curve for {} °C", trace.curve_c));
    }
    return model;
}

struct MeanSquare {
    double sum = 0;
    double weight = 0;

    void add(double value, double seconds) {
        sum += value * value * seconds;
        weight += seconds;
    }
    [[nodiscard]] double root() const { return std::sqrt(sum / weight); }
};

VoltageError check_trace(const MeasuredTrace& trace, const std::filesystem::path& directory) {
    const sim::CellTraits full{.capacity_ah = trace.capacity_ah, .state_of_charge = 1, .branch = 1};
    sim::Battery cell(model_for(trace, directory), trace.capacity_ah, {&full, 1});
    CsvReader table(directory / trace.file, "time_s");
    const std::size_t time = table.column("time_s");
    const std::size_t current = table.column("current_A");
    const std::size_t voltage = table.column("voltage_V");
    const std::size_t temperature = table.column("temp_C");
    const auto part = table.find_column("part");

    MeanSquare whole;
    MeanSquare middle;
    double worst_v = 0;
    double last_s = 0;
    // A pause of unknown length follows the first part.
    while (table.next_row() && (!part || table.number(*part) == 1)) {
        const double seconds = table.number(time) - last_s;
        if (!(seconds >= 0)) {
            table.refuse("time_s is missing or goes back");
        }
        last_s += seconds;
        cell.set_temperature(table.number(temperature));
        cell.set_current(table.number(current));
        cell.run(from_seconds(seconds), std::array{0.0});

        const double error_v = cell.voltage_v(0) - table.number(voltage);
        whole.add(error_v, seconds);
        worst_v = std::max(worst_v, std::abs(error_v));
        if (cell.state_of_charge(0) >= 0.1 && cell.state_of_charge(0) <= 0.95) {
            middle.add(error_v, seconds);
        }
    }
    return {trace.file, trace.fitted, trace.detailed, whole.root(), worst_v, middle.root()};
}

}  // namespace

std::vector<VoltageError> check_voltages(const std::filesystem::path& data_directory) {
    std::vector<VoltageError> errors;
    errors.reserve(measured_traces.size());
    for (const MeasuredTrace& trace : measured_traces) {
        errors.push_back(check_trace(trace, data_directory));
    }
    return errors;
}

std::string voltage_table(const std::vector<VoltageError>& errors) {
    std::string table =
        "| Trace | Model | Fitted to it | RMS, 10-95 % of charge | RMS, all | Worst "
        "|\n|---|---|---|--:|--:|--:|\n";
    for (const VoltageError& error : errors) {
        table +=
            fmt::format("| `{}` | {} | {} | {:.0f} mV | {:.0f} mV | {:.0f} mV |\n", error.trace,
                        error.detailed ? "detailed" : "linear", error.fitted ? "yes" : "no",
                        1000 * error.middle_rms_v, 1000 * error.rms_v, 1000 * error.worst_v);
    }
    return table;
}

}  // namespace cellkeeper::bench
