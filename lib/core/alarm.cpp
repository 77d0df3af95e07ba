#include "core/alarm.hpp"

namespace cellkeeper {

std::string_view name_of(Alarm alarm) {
    switch (alarm) {
    case Alarm::cell_overvoltage:
        return "cell-overvoltage";
    case Alarm::cell_undervoltage:
        return "cell-undervoltage";
    case Alarm::charge_overcurrent:
        return "charge-overcurrent";
    case Alarm::discharge_overcurrent:
        return "discharge-overcurrent";
    case Alarm::short_circuit:
        return "short-circuit";
    case Alarm::overtemperature:
        return "overtemperature";
    case Alarm::undertemperature:
        return "undertemperature";
    case Alarm::die_overtemperature:
        return "die-overtemperature";
    case Alarm::thermistor_failed:
        return "thermistor-failed";
    case Alarm::cell_low:
        return "cell-low";
    case Alarm::cell_self_discharge:
        return "cell-self-discharge";
    case Alarm::wiring:
        return "wiring";
    case Alarm::implausible_reading:
        return "implausible-reading";
    case Alarm::chip_fault:
        return "chip-fault";
    case Alarm::permanent_failure:
        return "permanent-failure";
    case Alarm::chip_unconfigured:
        return "chip-unconfigured";
    case Alarm::communication:
        return "communication";
    case Alarm::chain_broken:
        return "chain-broken";
    case Alarm::fuse_triggered:
        return "fuse-triggered";
    case Alarm::current_reversed:
        return "current-reversed";
    case Alarm::cell_resistance_high:
        return "cell-resistance-high";
    case Alarm::cell_resistance_rising:
        return "cell-resistance-rising";
    case Alarm::bleeder_ineffective:
        return "bleeder-ineffective";
    }
    std::unreachable();
}

}  // namespace cellkeeper
