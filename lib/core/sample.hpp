#pragma once

#include <optional>
#include <vector>

#include "core/alarm.hpp"
#include "core/cell_set.hpp"
#include "core/gauge_report.hpp"
#include "core/units.hpp"

namespace cellkeeper {

/// One chip of a chain: its cells, and their total voltage as the chip measures it separately.
struct Module {
    CellRange cells;
    double voltage_v = unknown;
    Alarms alarms;  ///< those of the sample that come from this chip
};

/// One poll of a monitor. Whatever the chip cannot tell is `unknown` or empty.
struct Sample {
    std::vector<double> cell_voltages_v;
    double pack_voltage_v = unknown;
    std::vector<Module> modules;         ///< of a chain, from the base up
    double current_a = unknown;          ///< averaged over an inverter's ripple
    std::vector<double> temperatures_c;  ///< one per cell thermistor; unknown if it has failed
    double die_temperature_c = unknown;  ///< of the hottest chip
    double fet_temperature_c = unknown;  ///< the hottest
    double shunt_temperature_c = unknown;
    std::optional<bool> charge_fet_on;
    std::optional<bool> discharge_fet_on;
    Alarms alarms;
    CellSet bleeding;          ///< as read back from the chip
    GaugeReport gauge_report;  ///< empty unless the chip is a gauge

    // Where an alarm lies, if the readings do not show it.
    CellSet loose_tap_cells;
    CellSet impossible_cells;
    std::optional<std::size_t> silent_chip;  ///< the lowest of a chain that does not answer, from 0
};

}  // namespace cellkeeper
