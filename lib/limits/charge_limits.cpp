#include "limits/charge_limits.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "limits/limit_reasons.hpp"

namespace cellkeeper {

std::string_view name_of(Cut cut) {
    constexpr std::array names{"high-cell", "charge-cold",    "charge-hot",
                               "low-cell",  "discharge-cold", "discharge-hot"};
    return names.at(static_cast<std::size_t>(cut));
}

std::string_view name_of(Stage stage) {
    constexpr std::array names{"charging", "holding", "floating"};
    return names.at(static_cast<std::size_t>(stage));
}

double ChargeLimits::valid_for_s() const {
    double least_s = unknown;
    for (const FlowLimit* flow : {&charge, &discharge}) {
        least_s = flow->current_a > 0 ? std::fmin(least_s, flow->valid_for_s) : least_s;
    }
    return is_known(least_s) ? least_s : 0;
}

ChargeLimits ChargeLimits::held_until(Instant now) const {
    ChargeLimits later = *this;
    later.at = now;
    later.is_fresh = later.is_held = false;
    for (FlowLimit* flow : {&later.charge, &later.discharge}) {
        flow->valid_for_s -= to_seconds(now - at);
        if (flow->valid_for_s > 0) {
            later.is_held = true;
        } else {
            *flow = {.current_a = 0, .reason = std::string(limit_reason::no_data)};
        }
    }
    return later;
}

double rounded_down(double value, double steps_per_unit) {
    constexpr double float_error = 1e-6;
    return std::floor(value * steps_per_unit + float_error) / steps_per_unit;
}

}  // namespace cellkeeper
