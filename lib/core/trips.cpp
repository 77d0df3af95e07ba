#include "core/trips.hpp"

#include <cmath>

#include <fmt/core.h>

namespace cellkeeper {

std::string TripName::text_of(double value) const {
    if (unit == "V") {
        return fmt::format("{:.2f} V", value);
    }
    // Adding zero turns -0 into 0.
    return unit == "A" && value < 100 ? fmt::format("{:.3g} A", value)
                                      : fmt::format("{:.0f} {}", std::round(value) + 0.0, unit);
}

std::vector<std::pair<std::string, double>> levels_by_key(const Trips& trips) {
    std::vector<std::pair<std::string, double>> levels;
    for (const TripName& name : trip_names) {
        if (const std::optional<double> level = trips.*name.level) {
            levels.emplace_back(name.key, std::round(1000 * *level) / 1000 + 0.0);
        }
    }
    return levels;
}

std::vector<std::string> describe(const Trips& trips) {
    std::vector<std::string> phrases;
    for (const TripName& name : trip_names) {
        if (const std::optional<double> level = trips.*name.level) {
            phrases.push_back(fmt::format("{} {}", name.label, name.text_of(*level)));
        }
    }
    return phrases;
}

}  // namespace cellkeeper
