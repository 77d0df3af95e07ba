#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "overview/evidence.hpp"

namespace cellkeeper {
namespace {

struct AlarmWords {
    Alarm alarm;
    Severity severity;
    std::string_view text;  ///< takes the place
    std::string_view advice;
};

constexpr std::string_view joint_advice =
    "Check the terminals and busbars there, since a bad joint is a fire risk. After the repair, "
    "run cellctl replaced.";

constexpr std::string_view thermistor_advice =
    "Check the thermistor and its leads for a break or a short circuit.";

// clang-format off
constexpr auto alarm_words = std::to_array<AlarmWords>({
    {Alarm::cell_overvoltage, Severity::critical, "the voltage of {} is too high.",
     "Stop charging, and check the charger's voltage setting."},
    {Alarm::cell_undervoltage, Severity::critical, "the voltage of {} is too low.",
     "Switch the loads off, and charge the pack."},
    {Alarm::charge_overcurrent, Severity::critical, "{} has tripped on too much charge current.",
     "Lower the charger's current, or check the trip level."},
    {Alarm::discharge_overcurrent, Severity::critical,
     "{} has tripped on too much discharge current.",
     "Reduce the load, or check the trip level."},
    {Alarm::short_circuit, Severity::critical, "{} has tripped on a short circuit.",
     "Disconnect the load and check its cables. An inverter may need precharging."},
    {Alarm::overtemperature, Severity::critical, "it is too hot at {}.",
     "Stop charging and discharging, and let the pack cool."},
    {Alarm::undertemperature, Severity::critical, "it is too cold at {}.",
     "Warm the pack before it is charged."},
    {Alarm::die_overtemperature, Severity::critical, "it is too hot inside {}.",
     "Cool the board, or lower max_cells."},
    {Alarm::thermistor_failed, Severity::critical, "there is no temperature from {}.",
     thermistor_advice},
    {Alarm::cell_low, Severity::warning, "there is less charge in {} than in the other cells.",
     "Balancing will close the gap. If the gap grows or comes back, test the cell."},
    {Alarm::cell_self_discharge, Severity::critical, "self-discharge is high in {}.",
     "This can be an internal short circuit. Check for warmth and swelling, and plan a "
     "replacement."},
    {Alarm::wiring, Severity::critical, "the sense wire between {} seems loose.",
     "Check that wire and its connector."},
    {Alarm::implausible_reading, Severity::critical, "the readings of {} make no sense.",
     "Check the sense wires, and the keys cells and inputs in the configuration."},
    {Alarm::chip_fault, Severity::critical, "there is an internal fault in {}.",
     "Check its supply and wiring, and run cellctl selftest."},
    {Alarm::permanent_failure, Severity::critical, "{} has latched a permanent failure.",
     "Take the pack out of use, and find the cause before you reset the chip."},
    {Alarm::chip_unconfigured, Severity::critical, "{} does not have the configured settings.",
     "Set configure = true or unseal the chip, so that cellkeeper may write them."},
    {Alarm::communication, Severity::critical, "{} does not answer.",
     "Check its power and its cable."},
    {Alarm::chain_broken, Severity::critical, "the chain is broken just below {}.",
     "Check the cable to that chip, and its supply."},
    {Alarm::fuse_triggered, Severity::critical, "{} reports that the fuse has been triggered.",
     "Check the cells and the fuse."},
    {Alarm::current_reversed, Severity::critical, "{} seems to measure the current backwards.",
     "Swap the shunt's sense leads, or change invert_current."},
    {Alarm::cell_resistance_high, Severity::critical,
     "the resistance of {} is far above that of the other cells.", joint_advice},
    {Alarm::cell_resistance_rising, Severity::critical, "the resistance of {} is rising.",
     joint_advice},
    {Alarm::bleeder_ineffective, Severity::warning, "bleeding {} has no effect.",
     "Check the bleed circuit with cellctl selftest."},
});
// clang-format on

Place chips_that_raise(Alarm alarm, const NoticeEvidence& evidence) {
    Place place;
    for (std::uint32_t number = 0; const Module& chip : evidence.status.sample.modules) {
        ++number;
        if (chip.alarms.contains(alarm)) {
            place.chips.push_back(number);
        }
    }
    return place.chips.empty() ? evidence.layout.at_monitor() : place;
}

Place::Numbers failed_sensors(const Sample& sample) {
    Place::Numbers failed;
    for (std::uint32_t number = 0; const double temperature_c : sample.temperatures_c) {
        ++number;
        if (!is_known(temperature_c)) {
            failed.push_back(number);
        }
    }
    return failed;
}

/// The FETs' thermistor raises the same alarm as the cells'.
bool only_fets_are_hot(const Sample& sample, const Trips& trips) {
    const double fet_excess_k =
        sample.fet_temperature_c - trips.fet_max_temperature_c.value_or(unknown);
    const double cell_limit_c = trips.charge_max_temperature_c.value_or(unknown);
    return is_known(fet_excess_k) && std::ranges::none_of(sample.temperatures_c, [&](double at_c) {
               return at_c - cell_limit_c >= std::fmin(0, fet_excess_k);
           });
}

/// To the chip, an open thermistor is very cold and a shorted one very hot.
bool comes_from_a_failed_sensor(Alarm alarm, const Sample& sample, const Trips& trips) {
    constexpr double recovery_k = 5;
    const auto is_near_its_trip = [&](double at_c) {
        return alarm == Alarm::undertemperature
                   ? at_c <= trips.charge_min_temperature_c.value_or(at_c) + recovery_k
                   : at_c >= trips.charge_max_temperature_c.value_or(at_c) - recovery_k;
    };
    const bool fets_are_hot =
        sample.fet_temperature_c >= trips.fet_max_temperature_c.value_or(unknown) - recovery_k;
    return (alarm == Alarm::undertemperature ||
            (alarm == Alarm::overtemperature && !fets_are_hot)) &&
           !failed_sensors(sample).empty() &&
           std::ranges::none_of(sample.temperatures_c, is_near_its_trip);
}

Place place_of(Alarm alarm, const NoticeEvidence& evidence) {
    using enum Bound::Side;
    const Sample& sample = evidence.status.sample;
    const PackLayout& layout = evidence.layout;
    const ChemistryTraits& chemistry = traits_of(layout.chemistry);
    const Trips trips = evidence.status.trips.value_or(Trips{});
    const std::string_view name = name_of(alarm);
    switch (alarm) {
    case Alarm::cell_overvoltage:
        return evidence.worst_cells(
            name, upper, std::fmin(chemistry.full_v, trips.cell_overvoltage_v.value_or(unknown)));
    case Alarm::cell_undervoltage:
        return evidence.worst_cells(
            name, lower, std::fmax(chemistry.empty_v, trips.cell_undervoltage_v.value_or(unknown)));
    case Alarm::overtemperature:
        return evidence.worst_sensors(name, upper,
                                      trips.charge_max_temperature_c.value_or(unknown));
    case Alarm::undertemperature:
        return evidence.worst_sensors(name, lower,
                                      trips.charge_min_temperature_c.value_or(unknown));
    case Alarm::thermistor_failed:
        return layout.at_sensors(failed_sensors(sample));
    case Alarm::wiring:
        return layout.at_cells(sample.loose_tap_cells.numbers());
    case Alarm::implausible_reading:
        return sample.impossible_cells.empty() ? chips_that_raise(alarm, evidence)
                                               : layout.at_cells(sample.impossible_cells.numbers());
    case Alarm::communication:
    case Alarm::chain_broken:
        return sample.silent_chip
                   ? Place{.chips = {static_cast<std::uint32_t>(*sample.silent_chip + 1)}}
                   : layout.at_monitor();
    default:
        return chips_that_raise(alarm, evidence);
    }
}

Notice alarm_notice(Alarm alarm, const NoticeEvidence& evidence) {
    const AlarmWords& words = *std::ranges::find(alarm_words, alarm, &AlarmWords::alarm);
    Notice notice{.name = std::string(name_of(alarm)),
                  .severity = words.severity,
                  .advice = std::string(words.advice)};
    const Sample& sample = evidence.status.sample;
    const Trips trips = evidence.status.trips.value_or(Trips{});
    if (const auto* finding = std::ranges::find(cell_alarms, alarm, &CellAlarm::alarm);
        finding != cell_alarms.end()) {
        const CellSet& cells = evidence.status.estimate.*finding->cells;
        notice.place = evidence.layout.at_cells(cells.numbers());
        notice.cause = cells.to_string();
    } else if (comes_from_a_failed_sensor(alarm, sample, trips)) {
        notice.cause = "sensor";
        notice.place = evidence.layout.at_sensors(failed_sensors(sample));
        notice.text =
            fmt::format("A temperature trip is active, probably because of the failure of {}.",
                        evidence.layout.in_words(notice.place));
        notice.advice = thermistor_advice;
        return notice;
    } else if (alarm == Alarm::overtemperature && only_fets_are_hot(sample, trips)) {
        notice.cause = "FETs";
        notice.text = "It is too hot at the FETs.";
        return notice;
    } else {
        notice.place = place_of(alarm, evidence);
    }
    notice.text =
        as_sentence(fmt::format(fmt::runtime(words.text), evidence.layout.in_words(notice.place)));
    return notice;
}

}  // namespace

void add_alarm_notices(const NoticeEvidence& evidence, Notices& notices) {
    for (const Alarm alarm : evidence.status.sample.alarms.members()) {
        notices.push_back(alarm_notice(alarm, evidence));
    }
}

}  // namespace cellkeeper
