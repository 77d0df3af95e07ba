#include "control/trip_cause.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

namespace cellkeeper {
namespace {

constexpr auto trips_by_alarm = std::to_array<std::pair<Alarm, std::string_view>>({
    {Alarm::short_circuit, "short_circuit_current"},
    {Alarm::discharge_overcurrent, "discharge_overcurrent"},
    {Alarm::charge_overcurrent, "charge_overcurrent"},
    {Alarm::cell_overvoltage, "cell_overvoltage"},
    {Alarm::cell_undervoltage, "cell_undervoltage"},
});

/// The trips that may have raised a temperature alarm. Several trips share each of the two.
Trips temperature_trips_behind(Alarms alarms, const Trips& all) {
    Trips suspects;
    if (alarms.contains(Alarm::undertemperature)) {
        suspects.charge_min_temperature_c = all.charge_min_temperature_c;
        suspects.discharge_min_temperature_c = all.discharge_min_temperature_c;
    }
    if (alarms.contains(Alarm::overtemperature)) {
        suspects.charge_max_temperature_c = all.charge_max_temperature_c;
        suspects.discharge_max_temperature_c = all.discharge_max_temperature_c;
        suspects.fet_max_temperature_c = all.fet_max_temperature_c;
    }
    return suspects;
}

}  // namespace

std::string explain_trips(Alarms alarms, const std::optional<Trips>& trips) {
    if (alarms.contains(Alarm::fuse_triggered)) {
        return "the chip's FUSE pin is driven, by the chip or by a second protector: check the "
               "cells and the fuse";
    }
    const Trips levels = trips.value_or(Trips{});
    for (const auto& [alarm, key] : trips_by_alarm) {
        const TripName& name = *std::ranges::find(trip_names, key, &TripName::key);
        if (const auto level = levels.*name.level; level && alarms.contains(alarm)) {
            return fmt::format(
                "the chip's {} trip, which is set to {}, has fired; if that level is normal for "
                "this pack, set {} or derive = true in the protection table",
                name.label, name.text_of(*level), key);
        }
    }
    const auto suspects = describe(temperature_trips_behind(alarms, levels));
    return suspects.empty() ? ""
                            : fmt::format("the chip has tripped for temperature, at one of: {}",
                                          fmt::join(suspects, ", "));
}

}  // namespace cellkeeper
