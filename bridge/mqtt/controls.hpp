#pragma once

#include <array>
#include <string_view>

namespace cellkeeper::bridge::mqtt {

/// A policy setting that Home Assistant may offer. The daemon's range can be narrower.
struct Control {
    const char* key;
    const char* name;
    std::string_view platform;
    std::string_view options;  ///< of a select, with slashes between
    const char* unit = nullptr;
    double min = 0;
    double max = 0;
    double step = 0;
};

inline constexpr auto controls = std::to_array<Control>({
    {"mode", "Balancing mode", "select", "auto/off"},
    {"strategy", "Balancing strategy", "select", "threshold/voltage/capacity/adaptive/chip"},
    {"start_voltage", "Start voltage", "number", {}, "V", 1, 5, 0.001},
    {"start_delta", "Start delta", "number", {}, "V", 0, 0.5, 0.001},
    {"stop_delta", "Stop delta", "number", {}, "V", 0, 0.5, 0.001},
    {"rest_min_charge", "Least charge to balance at rest", "number", {}, "%", 0, 100, 1},
    {"when_charging", "Balance when charging", "switch"},
    {"when_resting", "Balance when resting", "switch"},
    {"when_discharging", "Balance when discharging", "switch"},
    {"when_stored", "Balance when stored", "switch"},
});

}  // namespace cellkeeper::bridge::mqtt
