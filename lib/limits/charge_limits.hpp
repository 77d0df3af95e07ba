#pragma once

#include <string>
#include <string_view>

#include "core/clock.hpp"
#include "core/enum_set.hpp"
#include "core/units.hpp"

namespace cellkeeper {

/// A bound that is so near that an owner should hear of it.
enum class Cut { high_cell, charge_cold, charge_hot, low_cell, discharge_cold, discharge_hot };
using Cuts = EnumSet<Cut>;

/// Its public name on D-Bus.
std::string_view name_of(Cut cut);

enum class Stage { charging, holding, floating };

std::string_view name_of(Stage stage);

/// For the current in one direction.
struct FlowLimit {
    double current_a = unknown;
    std::string reason;       ///< a phrase for people; empty if nothing holds the current down
    double valid_for_s = 0;   ///< how long it may be kept without new readings
    bool is_cut_off = false;  ///< the FET is confirmed open, so no current flows this way
};

/// What chargers and loads may do with a pack or a bank.
struct ChargeLimits {
    Instant at;  ///< when they were worked out
    double charge_voltage_v = unknown;
    double discharge_voltage_v = unknown;
    FlowLimit charge;
    FlowLimit discharge;
    Stage stage = Stage::charging;
    Cuts cuts;
    bool is_fresh = false;  ///< they rest on a trusted sample
    bool is_held = false;   ///< they are the last trusted ones
    bool wants_charge = false;
    bool wants_full_charge = false;

    /// How long both currents may be kept without new readings.
    [[nodiscard]] double valid_for_s() const;
    /// What is left of them at a later time, if there has been no news.
    [[nodiscard]] ChargeLimits held_until(Instant now) const;
};

double rounded_down(double value, double steps_per_unit);

}  // namespace cellkeeper
