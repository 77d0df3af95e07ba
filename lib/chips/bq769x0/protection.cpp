#include "chips/bq769x0/protection.hpp"

#include "chips/common/protection_table.hpp"
#include "chips/part.hpp"

namespace cellkeeper::bq769x0 {
namespace {

constexpr Field protect1{"PROTECT1", reg::protect1};
constexpr Field protect2{"PROTECT2", reg::protect2};
constexpr Field protect3{"PROTECT3", reg::protect3};
constexpr Field ov_trip_field{"OV_TRIP", reg::ov_trip};
constexpr Field uv_trip_field{"UV_TRIP", reg::uv_trip};
constexpr std::uint32_t rsns = 0x80;
constexpr unsigned counts_per_trip_step = 16;

double overvoltage_v(std::uint32_t ov_trip, const Calibration& calibration) {
    return calibration.cell_v(0x2008 + counts_per_trip_step * ov_trip);
}

double undervoltage_v(std::uint32_t uv_trip, const Calibration& calibration) {
    return calibration.cell_v(0x1000 + counts_per_trip_step * uv_trip);
}

Scale overcurrents_a(bool upper, double shunt_ohm) {
    const Scale low_mv{.values = {8, 11, 14, 17, 19, 22, 25, 28, 31, 33, 36, 39, 42, 44, 47, 50}};
    const Scale high_mv{
        .values = {17, 22, 28, 33, 39, 44, 50, 56, 61, 67, 72, 78, 83, 89, 94, 100}};
    return (upper ? high_mv : low_mv).times(0.001 / shunt_ohm);
}

Scale short_circuits_a(bool upper, double shunt_ohm) {
    const Scale low_mv{.values = {22, 33, 44, 56, 67, 78, 89, 100}};
    const Scale high_mv{.values = {44, 67, 89, 111, 133, 155, 178, 200}};
    return (upper ? high_mv : low_mv).times(0.001 / shunt_ohm);
}

void refuse_missing_trips(const ProtectionTable& table) {
    for (const auto& limit :
         {table.charge_overcurrent.level, table.charge_overcurrent.delay, table.charge_cold,
          table.charge_hot, table.discharge_cold, table.discharge_hot}) {
        if (limit && !limit->is_derived) {
            throw SetupError(limit->key, "this chip has no such trip; remove it");
        }
    }
}

void add_voltage_trips(const ProtectionTable& table, const Calibration& calibration,
                       std::vector<Setting>& settings) {
    const double step_v = counts_per_trip_step * calibration.gain_v;
    if (const auto& level = table.overvoltage.level) {
        settings.push_back({ov_trip_field, level->code_at_or_below(Scale::linear(
                                               0, 255, step_v, overvoltage_v(0, calibration)))});
    }
    if (const auto& level = table.undervoltage.level) {
        settings.push_back({uv_trip_field, level->code_at_or_above(Scale::linear(
                                               0, 255, step_v, undervoltage_v(0, calibration)))});
    }
    if (const auto& delay = table.overvoltage.delay) {
        settings.push_back({protect3, delay->delay_code({.values = {1, 2, 4, 8}}) << 4U, 0x30});
    }
    if (const auto& delay = table.undervoltage.delay) {
        settings.push_back({protect3, delay->delay_code({.values = {1, 4, 8, 16}}) << 6U, 0xC0});
    }
}

/// One bit doubles the range of both thresholds, so they are set together.
void add_current_levels(const Limit& overcurrent, const Limit& short_circuit, double shunt_ohm,
                        std::vector<Setting>& settings) {
    const bool upper = overcurrent.value > overcurrents_a(false, shunt_ohm).values.back() ||
                       short_circuit.value > short_circuits_a(false, shunt_ohm).values.back();
    const Scale ocd = overcurrents_a(upper, shunt_ohm);
    const Scale scd = short_circuits_a(upper, shunt_ohm);
    settings.push_back(flag(protect1, rsns, upper));
    settings.push_back({protect1, short_circuit.code_at_or_below(scd), 0x07});
    settings.push_back({protect2, overcurrent.code_at_or_below(ocd), 0x0F});
}

void add_current_trips(const ProtectionTable& table, double shunt_ohm,
                       std::vector<Setting>& settings) {
    const auto& overcurrent = table.discharge_overcurrent.level;
    const auto& short_circuit = table.short_circuit.level;
    if (overcurrent && short_circuit) {
        add_current_levels(*overcurrent, *short_circuit, shunt_ohm, settings);
    } else if (overcurrent || short_circuit) {
        throw SetupError((overcurrent ? overcurrent : short_circuit)->key,
                         "on this chip discharge_overcurrent and short_circuit_current share a "
                         "range; give both");
    }
    if (const auto& delay = table.short_circuit.delay) {
        const Scale delays_s = Scale{.values = {70, 100, 200, 400}}.times(1e-6);
        settings.push_back({protect1, delay->delay_code(delays_s) << 3U, 0x18});
    }
    if (const auto& delay = table.discharge_overcurrent.delay) {
        const Scale delays_s = Scale{.values = {8, 20, 40, 80, 160, 320, 640, 1280}}.times(1e-3);
        settings.push_back({protect2, delay->delay_code(delays_s) << 4U, 0x70});
    }
}

}  // namespace

std::vector<Setting> protection_settings(const ChipSetup& setup, const Calibration& calibration) {
    const ProtectionTable table(setup);
    refuse_missing_trips(table);
    std::vector<Setting> settings;
    add_voltage_trips(table, calibration, settings);
    add_current_trips(table, setup.shunt_ohm, settings);
    return settings;
}

std::vector<Setting> factory_trip_settings() {
    return {{ov_trip_field, 0xAC}, {uv_trip_field, 0x97}};
}

Trips read_trips(const FieldReader& read, const ChipSetup& setup, const Calibration& calibration) {
    const std::uint32_t short_circuit = read(protect1);
    const bool upper = has_any(short_circuit, rsns);
    return {.cell_overvoltage_v = overvoltage_v(read(ov_trip_field), calibration),
            .cell_undervoltage_v = undervoltage_v(read(uv_trip_field), calibration),
            .discharge_overcurrent_a =
                overcurrents_a(upper, setup.shunt_ohm).value_of(read(protect2) & 0x0FU),
            .short_circuit_current_a =
                short_circuits_a(upper, setup.shunt_ohm).value_of(short_circuit & 0x07U)};
}

FieldReader reader_of(RegisterLink& link) {
    return [&link](const Field& field) {
        return link.read_confirmed_u8(static_cast<std::uint8_t>(field.address));
    };
}

}  // namespace cellkeeper::bq769x0
