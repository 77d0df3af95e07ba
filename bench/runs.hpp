#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "scenarios.hpp"
#include "settings.hpp"
#include "tracer.hpp"

namespace cellkeeper::bench {

/// One scenario under one strategy with one seed.
struct Run {
    const Scenario* scenario = nullptr;
    std::string_view strategy;
    std::uint32_t seed = 1;

    study::Figures figures;
    std::vector<double> daily_usable_pct;
    std::optional<std::size_t> leaky_cell;
    std::vector<study::Naming> namings;
    double cpu_s_per_year = 0;
    Traces traces;
};

/// Fills in what follows the seed.
void perform(Run& run, const study::Home& home, const Settings& settings);

/// By scenario, then strategy, then seed. Reports progress on standard error.
std::vector<Run> perform_all(const Settings& settings);

}  // namespace cellkeeper::bench
