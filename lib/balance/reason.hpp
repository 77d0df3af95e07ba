#pragma once

#include <string_view>

#include "core/enum_set.hpp"

namespace cellkeeper {

/// Why a cell is or is not bleeding.
enum class Reason {
    // Inhibitors, which hold the whole pack; the most telling first.
    no_data,
    wiring,
    implausible_reading,
    chip_fault,
    chip_unconfigured,
    thermistor_failed,
    too_hot,
    too_cold,
    die_too_hot,

    // The cell should bleed.
    ahead,
    above_start_voltage,
    has_excess,
    has_rested_excess,
    requested,

    // It should, but may not now.
    below_floor,
    waits_for_spacing,
    waits_for_count,
    waits_for_heat,
    over_current_limit,
    chip_has_not_started,
    settling,
    watching_knee,
    testing_for_leak,
    unconfirmed,
    no_effect,
    other_balancer,

    // It need not.
    mode_off,
    not_requested,
    discharging,
    not_charging,
    charging_excluded,
    resting_excluded,
    current_too_high,
    below_start_voltage,
    within_start_delta,
    within_stop_delta,
    lowest,
    no_excess,
    no_rested_excess,
    capacity_unknown,
    below_rest_charge,
    not_stored,
    left_to_chip,

    // Of a chip that the host can only watch.
    unwatched,
    chip_does_not_say,

    // The chip reports it as bleeding although the host does not ask for that.
    stopping,
    chosen_by_chip,
};

using Inhibitors = EnumSet<Reason>;

constexpr bool calls_for_bleeding(Reason reason) {
    return reason >= Reason::ahead && reason < Reason::below_floor;
}

/// The public name of an inhibitor; empty for other reasons.
std::string_view name_of(Reason reason);

/// A phrase for people.
std::string_view describe(Reason reason);

}  // namespace cellkeeper
