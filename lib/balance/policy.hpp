#pragma once

#include <cstdint>

namespace cellkeeper {

/// `off` ends automatic balancing; a manual request still works.
enum class Mode { automatic, off };

enum class StrategyKind { threshold, voltage, capacity, adaptive, chip };

/// When and how much to bleed. Names, ranges and defaults are declared in config/policy_schema.
struct Policy {
    Mode mode = Mode::off;
    StrategyKind strategy = StrategyKind::voltage;
    double start_voltage_v = 0;
    double start_delta_v = 0;
    double stop_delta_v = 0;
    double min_cell_voltage_v = 0;
    std::uint32_t max_cells = 0;
    std::uint32_t min_gap = 0;
    double min_temperature_c = 0;
    double max_temperature_c = 0;
    double max_die_temperature_c = 0;
    double max_current_a = 0;  ///< voltage readings count only below this, either way
    bool when_charging = false;
    bool when_resting = false;
    bool when_discharging = false;
    double rest_min_charge_percent = 0;
    bool when_stored = false;
    double bleed_time_s = 0;    ///< between two pauses for a settled reading
    double settle_time_s = 0;   ///< the length of such a pause
    bool block_charge = false;  ///< the owner holds that FET open
    bool block_discharge = false;
    bool out_of_service = false;  ///< its bank goes on without it

    bool operator==(const Policy&) const = default;
};

}  // namespace cellkeeper
