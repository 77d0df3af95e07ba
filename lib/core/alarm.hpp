#pragma once

#include <string_view>

#include "core/enum_set.hpp"

namespace cellkeeper {

enum class Alarm {
    cell_overvoltage,
    cell_undervoltage,
    charge_overcurrent,
    discharge_overcurrent,
    short_circuit,
    overtemperature,
    undertemperature,
    die_overtemperature,
    thermistor_failed,
    cell_low,
    cell_self_discharge,
    wiring,
    implausible_reading,
    chip_fault,
    permanent_failure,
    chip_unconfigured,
    communication,
    chain_broken,
    fuse_triggered,
    current_reversed,
    cell_resistance_high,
    cell_resistance_rising,
    bleeder_ineffective,
};

using Alarms = EnumSet<Alarm>;

/// The alarm's public name on D-Bus.
std::string_view name_of(Alarm alarm);

}  // namespace cellkeeper
