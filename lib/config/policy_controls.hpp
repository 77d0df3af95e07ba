#pragma once

#include <string>
#include <vector>

#include "config/config.hpp"

namespace cellkeeper {

/// A policy setting that makes a difference to a pack, and the values that a client may give it.
struct PolicyControl {
    std::string key;
    double min = unknown;  ///< of a number
    double max = unknown;
    std::vector<std::string> choices;  ///< of a list
};

/// In the order of the schema. A gauge has none, unless it is in a bank.
std::vector<PolicyControl> policy_controls(const PackConfig& pack);

}  // namespace cellkeeper
