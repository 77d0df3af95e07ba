#include "study/recipe.hpp"

#include <algorithm>
#include <utility>

#include "sim/random.hpp"

namespace cellkeeper::study {
namespace {

/// From 0 to 1 in even steps, shuffled.
std::vector<double> draw_ranks(sim::Random& random, std::size_t count) {
    std::vector<double> ranks;
    for (std::size_t cell = 0; cell < count; ++cell) {
        ranks.push_back(static_cast<double>(cell) / std::max(1.0, static_cast<double>(count) - 1));
        std::swap(ranks.back(), ranks[random.pick(ranks.size())]);
    }
    return ranks;
}

}  // namespace

DrawnCells draw_cells(const Recipe& recipe, std::size_t count, double rated_ah,
                      std::uint32_t seed) {
    sim::Random random(seed, sim::Random::Stream::cells);
    const auto lag = draw_ranks(random, count);
    const auto loss = draw_ranks(random, count);
    const auto leakage = draw_ranks(random, count);
    const auto warmth = draw_ranks(random, count);
    const std::size_t leaky = random.pick(count);

    DrawnCells cells;
    if (recipe.leak_per_month > 0) {
        cells.leaky = leaky;
    }
    for (std::size_t cell = 0; cell < count; ++cell) {
        const double capacity =
            recipe.mean_capacity * (1 + random.normal(recipe.capacity_deviation));
        const double headroom =
            recipe.mean_capacity / 2 + recipe.imbalance_range * (lag[cell] - 0.5);
        const double extra_per_month =
            cell == cells.leaky ? recipe.self_discharge_range_per_month + recipe.leak_per_month
                                : recipe.self_discharge_range_per_month * loss[cell];
        cells.traits.push_back({
            .capacity_ah = capacity * rated_ah,
            .state_of_charge = 1 - headroom / capacity,
            .resistance_factor =
                recipe.mean_resistance * (1 + random.normal(recipe.resistance_deviation)),
            .efficiency = recipe.mean_efficiency + random.normal(recipe.efficiency_deviation),
            .self_discharge_a = (recipe.least_self_discharge_per_month + extra_per_month) *
                                rated_ah / (days_per_month * 24),
            .leakage_a = recipe.leakage_range_a * leakage[cell],
            .warmer_k = recipe.temperature_range_k * (warmth[cell] - 0.5),
        });
    }
    return cells;
}

}  // namespace cellkeeper::study
