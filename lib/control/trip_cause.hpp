#pragma once

#include <optional>
#include <string>

#include "core/alarm.hpp"
#include "core/trips.hpp"

namespace cellkeeper {

/// For people: which of its trips the chip has fired, and at what level. Takes the alarms as the
/// driver gave them. Empty if there is none.
std::string explain_trips(Alarms alarms, const std::optional<Trips>& trips);

}  // namespace cellkeeper
