#include "config/limits_table.hpp"

#include <utility>

#include <fmt/core.h>

namespace cellkeeper {
namespace {

constexpr Duration max_poll_interval_with_limits = 5s;

struct Bound {
    std::string_view key;
    std::optional<double> value;
};

/// Blames the one that the table spells out.
void require_gap(const Reader& table, Bound lower, Bound upper, double gap, Unit unit) {
    if (lower.value && upper.value && *upper.value - *lower.value < 0.999 * gap) {
        const Reader blamed = table[table[lower.key].present() ? lower.key : upper.key];
        (blamed.present() ? blamed : table)
            .refuse(fmt::format("{} ({}) must be at least {} below {} ({}); change one of the two",
                                lower.key, format_quantity(*lower.value, unit),
                                format_quantity(gap, unit), upper.key,
                                format_quantity(*upper.value, unit)));
    }
}

/// Reads keys over their defaults. A refused value takes no part in the later checks.
struct BoundReader {
    const Reader& table;
    Unit unit;
    Range range;

    Bound operator()(std::string_view key, double& field) const {
        const auto value = table[key].present() ? table[key].quantity(unit, range) : field;
        field = value.value_or(field);
        return {key, value};
    }
};

void read_limit_voltages(const Reader& table, const Hardware& hardware, const Protection& trips,
                         LimitSettings& limits) {
    constexpr double gap_v = 0.02;
    const ChemistryTraits& chemistry = traits_of(hardware.chemistry);
    const BoundReader read{table, Unit::volt, {chemistry.empty_v, chemistry.full_v}};
    Bound lower{"protection.cell_undervoltage", trips.cell_undervoltage_v};
    for (const Bound& upper :
         {read("low_cell_voltage", limits.low_cell_v), read("recharge_voltage", limits.recharge_v),
          read("float_voltage", limits.float_v), read("charge_voltage", limits.charge_v),
          read("high_cell_voltage", limits.high_cell_v),
          Bound{"protection.cell_overvoltage", trips.cell_overvoltage_v}}) {
        require_gap(table, std::exchange(lower, upper), upper, gap_v, Unit::volt);
    }
}

void read_limit_temperatures(const Reader& table, Chemistry chemistry, LimitSettings& limits) {
    constexpr double gap_k = 10;
    // Below freezing, charging plates lithium on a graphite anode.
    const BoundReader charge{table, Unit::celsius, {chemistry == Chemistry::lto ? -40. : 0., 60}};
    const BoundReader discharge{table, Unit::celsius, {-40, 70}};
    require_gap(table, charge("charge_min_temperature", limits.charge_min_c),
                charge("charge_max_temperature", limits.charge_max_c), gap_k, Unit::celsius);
    require_gap(table, discharge("discharge_min_temperature", limits.discharge_min_c),
                discharge("discharge_max_temperature", limits.discharge_max_c), gap_k,
                Unit::celsius);
}

double read_limit_current(const Reader& table, std::string_view key, std::optional<double> trip_a) {
    const Reader entry = table.required(key, R"("50 A")");
    const double current_a = entry.quantity(Unit::ampere, {0.01, 10'000}).value_or(0);
    if (trip_a && current_a >= *trip_a) {
        entry.refuse(fmt::format("the chip's protection trips at {}; stay below that",
                                 format_quantity(*trip_a, Unit::ampere)));
    }
    return current_a;
}

}  // namespace

LimitSettings read_limits(const Reader& table, const Hardware& hardware) {
    const Protection trips = hardware.setup.protection.value_or(Protection{});
    LimitSettings limits = default_limits(hardware.chemistry);
    limits.charge_current_a =
        read_limit_current(table, "charge_current", trips.charge_overcurrent_a);
    limits.discharge_current_a =
        read_limit_current(table, "discharge_current", trips.discharge_overcurrent_a);
    read_limit_voltages(table, hardware, trips, limits);
    read_limit_temperatures(table, hardware.chemistry, limits);
    limits.max_hold_s =
        table["max_hold_time"].quantity(Unit::second, {60, 24 * 3600}).value_or(limits.max_hold_s);
    if (const auto percent = table["recharge_depth"].quantity(Unit::percent, {1, 50})) {
        limits.recharge_depth = *percent / 100;
    }
    limits.full_charge_interval_s = table["full_charge_interval"]
                                        .quantity(Unit::second, {0, 365 * 86'400})
                                        .value_or(limits.full_charge_interval_s);
    limits.ride_through_s =
        table["ride_through"].quantity(Unit::second, {0, 600}).value_or(limits.ride_through_s);

    if (hardware.setup.thermistors.empty()) {
        table.refuse("this needs the cells' temperature; fit a thermistor, or remove the table");
    }
    if (hardware.setup.poll_interval > max_poll_interval_with_limits) {
        table.refuse(
            fmt::format("a charger needs fresh readings; set poll_interval to {} s or less",
                        max_poll_interval_with_limits / 1s));
    }
    return limits;
}

}  // namespace cellkeeper
