#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "core/units.hpp"

// The interfaces Overview and Controls; their XML has the meanings. Times are seconds since the
// epoch.
namespace cellkeeper::bridge {

struct Notice {
    std::string pack;
    std::string name;
    std::string severity;
    std::string text;
    std::string advice;
    double since_s = unknown;
    std::vector<std::size_t> cells;
    std::vector<std::size_t> chips;
    std::vector<std::size_t> sensors;
};

struct Event {
    std::string pack;
    std::string name;
    std::string severity;
    std::string text;
    std::string detail;
    double began_s = unknown;
    double ended_s = unknown;  ///< unknown while it lasts
    std::size_t count = 0;
};

/// A policy setting that the pack supports.
struct Control {
    std::string key;
    bool is_number = false;
    double min = 0;
    double max = 0;
    std::vector<std::string> choices;

    bool operator==(const Control&) const = default;
};

/// A list that seldom changes, and so is not copied at each poll. A change makes a new one. Null
/// until the daemon has sent it.
template <typename Item>
using SharedList = std::shared_ptr<const std::vector<Item>>;

}  // namespace cellkeeper::bridge
