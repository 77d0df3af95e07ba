#include "chips/common/protection_table.hpp"

namespace cellkeeper {
namespace {

std::optional<Limit> limit(const char* key, std::optional<double> value, std::string_view unit) {
    if (!value) {
        return std::nullopt;
    }
    return Limit{std::string("protection.") + key, *value, unit};
}

}  // namespace

ProtectionTable::ProtectionTable(const Protection& protection)
    : overvoltage{limit("cell_overvoltage", protection.cell_overvoltage_v, "V"),
                  limit("cell_overvoltage_delay", protection.cell_overvoltage_delay_s, "s")},
      undervoltage{limit("cell_undervoltage", protection.cell_undervoltage_v, "V"),
                   limit("cell_undervoltage_delay", protection.cell_undervoltage_delay_s, "s")},
      charge_overcurrent{
          limit("charge_overcurrent", protection.charge_overcurrent_a, "A"),
          limit("charge_overcurrent_delay", protection.charge_overcurrent_delay_s, "s")},
      discharge_overcurrent{
          limit("discharge_overcurrent", protection.discharge_overcurrent_a, "A"),
          limit("discharge_overcurrent_delay", protection.discharge_overcurrent_delay_s, "s")},
      short_circuit{limit("short_circuit_current", protection.short_circuit_current_a, "A"),
                    limit("short_circuit_delay", protection.short_circuit_delay_s, "s")},
      charge_cold(limit("charge_min_temperature", protection.charge_min_temperature_c, "°C")),
      charge_hot(limit("charge_max_temperature", protection.charge_max_temperature_c, "°C")),
      discharge_cold(
          limit("discharge_min_temperature", protection.discharge_min_temperature_c, "°C")),
      discharge_hot(
          limit("discharge_max_temperature", protection.discharge_max_temperature_c, "°C")) {}

Scale short_circuit_thresholds_v() {
    return Scale{
        .values = {10, 20, 40, 60, 80, 100, 125, 150, 175, 200, 250, 300, 350, 400, 450, 500}}
        .times(0.001);
}

}  // namespace cellkeeper
