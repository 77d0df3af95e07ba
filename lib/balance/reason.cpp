#include "balance/reason.hpp"

namespace cellkeeper {
namespace {

struct Wording {
    std::string_view phrase;
    std::string_view inhibitor_name;
};

Wording wording_of(Reason reason) {
    switch (reason) {
    case Reason::no_data:
        return {"held: no fresh readings", "no-data"};
    case Reason::wiring:
        return {"held: a cell tap looks loose", "wiring"};
    case Reason::implausible_reading:
        return {"held: the readings are implausible", "implausible-reading"};
    case Reason::chip_fault:
        return {"held: the chip reports a fault", "chip-fault"};
    case Reason::chip_unconfigured:
        return {"held: the chip's settings are not ours", "chip-unconfigured"};
    case Reason::thermistor_failed:
        return {"held: a thermistor is open or shorted", "thermistor-failed"};
    case Reason::too_hot:
        return {"held: the cells are too hot", "too-hot"};
    case Reason::too_cold:
        return {"held: the cells are too cold", "too-cold"};
    case Reason::die_too_hot:
        return {"held: the chip is too hot", "die-too-hot"};
    case Reason::ahead:
        return {"bleeding: ahead of the lowest cell"};
    case Reason::above_start_voltage:
        return {"bleeding: above the start voltage"};
    case Reason::has_excess:
        return {"bleeding: holds more charge than the last cell to fill"};
    case Reason::has_rested_excess:
        return {"bleeding: held more charge than the emptiest cell at rest"};
    case Reason::requested:
        return {"bleeding: on request"};
    case Reason::below_floor:
        return {"held: below the minimum cell voltage"};
    case Reason::waits_for_spacing:
        return {"waiting its turn: too close to a bleeding cell"};
    case Reason::waits_for_count:
        return {"waiting its turn: enough cells are bleeding"};
    case Reason::waits_for_heat:
        return {"waiting its turn: the chip would get too hot"};
    case Reason::over_current_limit:
        return {"held: the chip's switch would carry too much current"};
    case Reason::chip_has_not_started:
        return {"waiting for the chip, whose own limits may be holding it"};
    case Reason::settling:
        return {"paused for a settled reading"};
    case Reason::watching_knee:
        return {"paused while the cells pass the knee"};
    case Reason::testing_for_leak:
        return {"paused for some days, to see whether a cell leaks"};
    case Reason::unconfirmed:
        return {"bled slowly until a full charge confirms its excess"};
    case Reason::no_effect:
        return {"seldom bled, since that has had no effect"};
    case Reason::other_balancer:
        return {"seldom bled, since another balancer seems to be at work"};
    case Reason::mode_off:
        return {"automatic balancing is off"};
    case Reason::not_requested:
        return {"not part of the manual request"};
    case Reason::discharging:
        return {"the pack is discharging"};
    case Reason::not_charging:
        return {"the pack is not charging"};
    case Reason::charging_excluded:
        return {"balancing while charging is off"};
    case Reason::resting_excluded:
        return {"balancing at rest is off"};
    case Reason::current_too_high:
        return {"the current is too high to compare voltages"};
    case Reason::below_start_voltage:
        return {"below the start voltage"};
    case Reason::within_start_delta:
        return {"within the start delta of the lowest cell"};
    case Reason::within_stop_delta:
        return {"level with the lowest cell"};
    case Reason::lowest:
        return {"the lowest cell"};
    case Reason::no_excess:
        return {"no excess charge that is certain"};
    case Reason::no_rested_excess:
        return {"no excess charge is left from a reading at rest"};
    case Reason::capacity_unknown:
        return {"the capacity has yet to be measured"};
    case Reason::below_rest_charge:
        return {"too little charge to balance at rest"};
    case Reason::not_stored:
        return {"the pack is not in long storage"};
    case Reason::left_to_chip:
        return {"the chip decides, and has not chosen it"};
    case Reason::unwatched:
        return {"the chip decides, and there are no fresh readings"};
    case Reason::chip_does_not_say:
        return {"the chip is balancing, and does not say which cells"};
    case Reason::chosen_by_chip:
        return {"bleeding: chosen by the chip"};
    case Reason::stopping:
        return {"bleeding: the chip has yet to stop"};
    }
    std::unreachable();
}

}  // namespace

std::string_view name_of(Reason reason) {
    return wording_of(reason).inhibitor_name;
}

std::string_view describe(Reason reason) {
    return wording_of(reason).phrase;
}

}  // namespace cellkeeper
