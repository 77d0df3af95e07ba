#include "scenarios.hpp"

#include <array>

#include "config/load.hpp"

namespace cellkeeper::bench {
namespace {

constexpr std::string_view lfp_pack = R"([pack.lfp]
chip = "bq76952"
device = "sim"
cells = 16
chemistry = "lfp"
capacity = 280
shunt = "0.25 mOhm"
)";

constexpr std::string_view nmc_pack = R"([pack.nmc]
chip = "bq76907"
device = "sim"
cells = 7
chemistry = "nmc"
capacity = 50
shunt = "1 mOhm"
)";

constexpr std::string_view sydney = "pv_load_home_30min.csv";
constexpr std::string_view swiss = "pv_load_aew_15min.csv";

constexpr study::Recipe drifting_cells{};
constexpr study::Recipe leaky_cells{.leak_per_month = 0.02};
constexpr study::Recipe unbalanced_cells{.imbalance_range = 0.05};
constexpr study::Recipe aged_cells{.mean_capacity = 0.88,
                                   .capacity_deviation = 0.03,
                                   .mean_resistance = 1.3,
                                   .resistance_deviation = 0.03};
// A warmer cell would lose more, so the temperatures are equal too.
constexpr study::Recipe balanced_cells{.least_self_discharge_per_month = 0.015,
                                       .self_discharge_range_per_month = 0,
                                       .efficiency_deviation = 0,
                                       .leakage_range_a = 0,
                                       .temperature_range_k = 0};

// clang-format off
constexpr auto scenario_table = std::to_array<Scenario>({
    // name, title, pack, profile, recipe, balanced, plotted
    {"drift-sydney", "Drifting LFP, Sydney home", lfp_pack, sydney, drifting_cells, false, true},
    {"drift-swiss", "Drifting LFP, Swiss site", lfp_pack, swiss, drifting_cells, false, true},
    {"leaky-sydney", "LFP with a leaky cell, Sydney home", lfp_pack, sydney, leaky_cells},
    {"leaky-swiss", "LFP with a leaky cell, Swiss site", lfp_pack, swiss, leaky_cells, false, true},
    {"new", "New LFP, 5 % out of balance", lfp_pack, sydney, unbalanced_cells, false, true},
    {"aged", "Aged LFP, 3 % capacity spread", lfp_pack, sydney, aged_cells},
    {"nmc", "Drifting NMC, 7 cells on a BQ76907", nmc_pack, sydney, drifting_cells},
    {"balanced", "LFP that is already balanced", lfp_pack, sydney, balanced_cells, true},
});
// clang-format on

}  // namespace

std::span<const Scenario> scenarios() {
    return scenario_table;
}

study::Experiment experiment_of(const Scenario& scenario) {
    const PackConfig pack = parse_config(scenario.pack, scenario.name).packs.front();
    return {.hardware = pack.hardware, .policy = pack.policy, .recipe = scenario.recipe};
}

}  // namespace cellkeeper::bench
