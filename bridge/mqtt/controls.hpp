#pragma once

#include <array>
#include <string_view>

namespace cellkeeper::bridge::mqtt {

/// A policy setting that Home Assistant may offer. The daemon says whether the pack supports it,
/// and gives its range or its choices.
struct ControlEntity {
    std::string_view key;
    const char* name;
    const char* unit = nullptr;  ///< of a number
    double step = 0;
};

inline constexpr auto control_entities = std::to_array<ControlEntity>({
    {"mode", "Balancing mode"},
    {"strategy", "Balancing strategy"},
    {"start_voltage", "Start voltage", "V", 0.001},
    {"start_delta", "Start delta", "V", 0.001},
    {"stop_delta", "Stop delta", "V", 0.001},
    {"rest_min_charge", "Least charge to balance at rest", "%", 1},
    {"when_charging", "Balance when charging"},
    {"when_resting", "Balance when resting"},
    {"when_discharging", "Balance when discharging"},
    {"when_stored", "Balance when stored"},
});

}  // namespace cellkeeper::bridge::mqtt
