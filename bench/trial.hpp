#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "study/simulation.hpp"

namespace cellkeeper::bench {

enum class HomeKind { synthetic, clear, sydney, swiss };

/// A pack with real cells in a home, drawn at random or fixed as a case.
struct Trial {
    std::string_view name;
    HomeKind home = HomeKind::synthetic;
    study::Experiment experiment;
    unsigned days = study::days_per_year;

    /// The first of its kind.
    [[nodiscard]] std::optional<study::Defect> defect(study::Defect::Kind kind) const;
    [[nodiscard]] bool leaks() const { return defect(study::Defect::Kind::leak).has_value(); }
    [[nodiscard]] bool never_full() const { return experiment.charger->never_full(); }
    [[nodiscard]] bool drifts() const {
        return experiment.recipe.self_discharge_range_per_month > 0;
    }
};

struct PackSize {
    std::size_t cells = 16;
    double capacity_ah = 280;
    double external_bleed_a = 0;  ///< 0: the chip's own bleeders
};

/// New, drifting cells on a BQ76952 in a synthetic home, with nothing wrong.
Trial plain_trial(std::uint32_t seed, sim::Make make = sim::Make::prismatic,
                  const PackSize& size = {});

/// Makes the cells equal in all that would make them drift.
void stop_drift(Trial& trial);
/// From 20 to 90 % of charge.
void keep_from_full(Trial& trial);

/// Only the Sydney and the Swiss home need the directory. Throws FileError.
study::Home make_home(HomeKind kind, std::uint32_t seed,
                      const std::filesystem::path& data_directory = {});

/// Such as "lfp16x280 swiss never-full joint:1.0@c5@d40".
std::string tags_of(const Trial& trial);

}  // namespace cellkeeper::bench
