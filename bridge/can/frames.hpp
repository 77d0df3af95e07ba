#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "bridge/core/pack.hpp"
#include "core/enum_set.hpp"

// What a 48 V battery tells an inverter each second. README.md has the layouts.
namespace cellkeeper::bridge::can {

enum class Protocol { pylontech, sma };
inline constexpr std::array<std::string_view, 2> protocol_names{"pylontech", "sma"};

/// The frames hold voltages in 16 bits of 10 mV.
inline constexpr double most_voltage_v = 327.67;
/// Of the frame with the maker's name.
inline constexpr std::uint32_t opening_id = 0x35E;

struct Frame {
    std::uint32_t id = 0;
    std::vector<std::uint8_t> data;

    bool operator==(const Frame&) const = default;
};

enum class Trouble {
    high_voltage,
    low_voltage,
    hot,
    cold,
    hot_charging,
    cold_charging,
    discharge_current,
    charge_current,
    short_circuit,
    internal,
    imbalance,
};
using Troubles = EnumSet<Trouble>;

/// A frame is left out unless the readings that it holds are known.
struct Readings {
    double charge_pct = unknown;
    double health_pct = 100;
    double voltage_v = unknown;
    double current_a = unknown;
    double temperature_c = unknown;
    double cycles = 0;
    double energy_in_wh = unknown;
    double energy_out_wh = unknown;
    Extreme lowest_cell;
    Extreme highest_cell;
    Extreme coldest;
    Extreme warmest;
};

struct Report {
    std::string name;
    double capacity_ah = 0;
    double charge_voltage_v = 0;
    double discharge_voltage_v = 0;
    double charge_current_a = 0;
    double discharge_current_a = 0;
    bool may_charge = false;
    bool may_discharge = false;
    bool wants_charge = false;
    bool wants_full_charge = false;
    Troubles alarms;
    Troubles warnings;
    ModuleCounts modules;
    Readings readings;
};

/// One round. Its first frame is the maker's name, which never changes; the limits come next.
std::vector<Frame> frames_of(const Report& report, Protocol protocol);

}  // namespace cellkeeper::bridge::can
