#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "scenarios.hpp"

namespace cellkeeper::bench {

inline constexpr std::array<std::string_view, 8> strategy_names{
    "none", "threshold", "voltage", "capacity", "libresolar", "vesc", "oracle", "adaptive"};

struct Settings {
    std::filesystem::path data_directory;
    std::vector<std::string> scenarios;   ///< empty: all
    std::vector<std::string> strategies;  ///< empty: all
    std::uint32_t seeds = 5;
    unsigned days = study::days_per_year;
    unsigned step_s = 30;
    unsigned jobs = 1;
    bool trace = false;
};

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
    std::string trace;  ///< rows under trace_header
};

inline constexpr std::string_view trace_header =
    "scenario,strategy,seed,day,cell,true_excess_Ah,estimated_excess_Ah,bled_Ah,true_capacity_Ah,"
    "estimated_capacity_Ah,estimated_self_discharge_pct,usable_pct,lowest_soc_pct,highest_soc_pct,"
    "soc_error_pct\n";

/// Fills in what follows the seed.
void perform(Run& run, const study::Home& home, const Settings& settings);

/// By scenario, then strategy, then seed. Reports progress on standard error.
std::vector<Run> perform_all(const Settings& settings);

}  // namespace cellkeeper::bench
