#include "estimate/charge_search.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

namespace cellkeeper {
namespace {

/// The negative log of Student's density with eight degrees of freedom, but for a constant.
double misfit_cost(double miss, double variance) {
    return 4.5 * std::log(1 + miss * miss / (8 * variance)) + 0.5 * std::log(variance);
}

double voltage_cost(const OcvCurve& curve, const OpenVoltage& open, double charge) {
    constexpr double beyond_ends = 0.02;
    const double within = std::clamp(charge, 0.0, 1.0);
    const double shift = open.shift(within);
    const double shifted_v =
        (curve.voltage_v(within + shift) - curve.voltage_v(within - shift)) / 2;
    const double excess = (charge - within) / beyond_ends;
    return misfit_cost(open.voltage_v - open.expected_v(curve, within),
                       open.error_v * open.error_v + shifted_v * shifted_v) +
           excess * excess / 2;
}

}  // namespace

ChargeSearch::ChargeSearch(const ChargeSighting& favourite, double probability, double spread)
    : favourite_error_(favourite.error) {
    const auto grid = std::span(candidates_).first(grid_steps + 1);
    double total = 0;
    for (std::size_t i = 0; i < grid.size(); ++i) {
        grid[i].start = static_cast<double>(i) / grid_steps;
        grid[i].cost = misfit_cost(grid[i].start - favourite.state_of_charge, spread * spread);
        total += std::exp(-grid[i].cost);
    }
    candidates_.back() = {.start = favourite.state_of_charge,
                          .cost = -std::log(total * probability / (1 - probability))};
}

std::optional<ChargeSearch> ChargeSearch::resume(const Memory& memory) {
    const auto is_cost = [](double cost) { return std::abs(cost) < 1e9; };
    const auto is_charge = [](double charge) { return std::abs(charge) < 100; };
    ChargeSearch search({memory.favourite, memory.favourite_error}, 0.5, 1);
    const std::size_t count = search.candidates_.size();
    const bool is_possible =
        memory.costs.size() == count && memory.recent_costs.size() == count &&
        std::ranges::all_of(memory.costs, is_cost) &&
        std::ranges::all_of(memory.recent_costs, is_cost) &&
        std::ranges::all_of(std::array{memory.favourite, memory.favourite_error, memory.moved},
                            is_charge) &&
        memory.recent_precision >= 0 && is_cost(memory.recent_precision);
    if (!is_possible) {
        return std::nullopt;
    }
    for (std::size_t index = 0; index < count; ++index) {
        search.candidates_[index].cost = memory.costs[index];
        search.candidates_[index].recent_cost = memory.recent_costs[index];
    }
    search.moved_ = memory.moved;
    search.recent_precision_ = memory.recent_precision;
    return search;
}

ChargeSearch::Memory ChargeSearch::memory() const {
    Memory memory{.favourite = candidates_.back().start,
                  .favourite_error = favourite_error_,
                  .moved = moved_,
                  .recent_precision = recent_precision_};
    for (const Candidate& candidate : candidates_) {
        memory.costs.push_back(candidate.cost);
        memory.recent_costs.push_back(candidate.recent_cost);
    }
    return memory;
}

void ChargeSearch::weigh(const OcvCurve& curve, const OpenVoltage& open, double novelty) {
    // The recent cost is a running mean in which a quiet moment outweighs a loaded one.
    const bool first = recent_precision_ == 0;
    const double precision = 1 / (open.error_v * open.error_v);
    recent_precision_ = 0.9 * recent_precision_ + precision;
    const double share = precision / recent_precision_;
    for (Candidate& candidate : candidates_) {
        const double cost = voltage_cost(curve, open, candidate.start + moved_);
        // The first voltage is kept, since a full cell under load leaves its knee within seconds.
        candidate.cost += (first ? 0.5 : novelty) * cost;
        candidate.recent_cost += share * (0.5 * cost - candidate.recent_cost);
    }
}

ChargeSighting ChargeSearch::best() const {
    double least_cost = std::numeric_limits<double>::max();
    for (const Candidate& candidate : candidates_) {
        least_cost = std::min(least_cost, candidate.cost + candidate.recent_cost);
    }
    // The mean and variance are summed relative to the favoured candidate.
    const double favourite = candidates_.back().start;
    double weight = 0;
    double total = 0;
    double mean = 0;
    double square = 0;
    for (const Candidate& candidate : candidates_) {
        weight = std::exp(least_cost - candidate.cost - candidate.recent_cost);
        total += weight;
        mean += weight * (candidate.start - favourite);
        square += weight * (candidate.start - favourite) * (candidate.start - favourite);
    }
    mean = weight > total / 2 ? 0 : mean / total;
    const double variance = std::max(0.0, square / total - mean * mean);
    return {favourite + mean + moved_, std::sqrt(variance + favourite_error_ * favourite_error_)};
}

}  // namespace cellkeeper
