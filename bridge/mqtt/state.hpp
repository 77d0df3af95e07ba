#pragma once

#include <string>

#include "bridge/core/pack.hpp"

namespace cellkeeper::bridge::mqtt {

/// The pack as JSON. Every field is always there and every list per cell or thermistor has its
/// full length, with null for what is unknown.
std::string state_document(const Pack& pack, std::size_t thermistor_count);

/// Differs whenever something has happened that must not wait for the next interval: a change of
/// state, of an alarm or an inhibitor, of the policy, or a limit that stops or resumes.
std::string urgent_part(const Pack& pack);

/// The payload of the topic `log`.
std::string latest_events(const Pack& pack);

}  // namespace cellkeeper::bridge::mqtt
