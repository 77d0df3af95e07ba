#include "balance/packing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cellkeeper {
namespace {

/// A load one hundredth below the greatest counts 1/e as much.
constexpr double sharpness = 100;

/// Of cells that do equally much for the loads, the one with more time left goes first.
constexpr double own_time_share = 0.01;

/// The values from `first` that lie within one gap of each other.
template <typename Value>
std::span<Value> window_at(std::span<Value> values, std::size_t first, std::size_t gap) {
    return values.subspan(first, std::min(gap + 1, values.size() - first));
}

double sum_of(std::span<const double> values) {
    return std::accumulate(values.begin(), values.end(), 0.0);
}

}  // namespace

double least_time_s(std::span<const double> times_s, Room room) {
    double least_s = sum_of(times_s) / static_cast<double>(room.most_cells);
    for (std::size_t first = 0; first < times_s.size(); ++first) {
        least_s = std::max(least_s, sum_of(window_at(times_s, first, room.gap)));
    }
    return least_s;
}

// The weights are the gradient of a smooth maximum over the loads of least_time_s(). A set that
// relieves all the greatest loads at once always exists, and so it is the heaviest.
std::vector<double> packing_weights(std::span<const double> times_s, Room room) {
    const double least_s = least_time_s(times_s, room);
    const auto pressure = [&](double load_s) {
        return std::exp(sharpness * (load_s / least_s - 1));
    };
    const auto places = static_cast<double>(room.most_cells);
    std::vector weights(times_s.size(), pressure(sum_of(times_s) / places) / places);
    for (std::size_t first = 0; first < times_s.size(); ++first) {
        const double share = pressure(sum_of(window_at(times_s, first, room.gap)));
        for (double& weight : window_at(std::span(weights), first, room.gap)) {
            weight += share;
        }
    }
    for (std::size_t cell = 0; cell < times_s.size(); ++cell) {
        const double favour = 1 + own_time_share * times_s[cell] / least_s;
        weights[cell] = times_s[cell] > 0 ? weights[cell] * favour : 0;
    }
    return weights;
}

CellSet heaviest_set(std::span<const double> weights, Room room) {
    // best(end, count): the greatest weight of at most `count` cells below index `end`.
    std::vector<double> table((weights.size() + 1) * (room.most_cells + 1));
    const auto best = [&](std::size_t end, std::size_t count) -> double& {
        return table[end * (room.most_cells + 1) + count];
    };
    const auto clear_of = [&](std::size_t cell) { return cell - std::min(cell, room.gap); };
    for (std::size_t cell = 0; cell < weights.size(); ++cell) {
        for (std::size_t count = 1; count <= room.most_cells; ++count) {
            best(cell + 1, count) =
                std::max(best(cell, count), weights[cell] + best(clear_of(cell), count - 1));
        }
    }

    CellSet chosen;
    for (std::size_t end = weights.size(), count = room.most_cells; end > 0 && count > 0;) {
        const std::size_t cell = end - 1;
        const bool taken = best(end, count) > best(cell, count);
        if (taken) {
            chosen.insert(cell);
            --count;
        }
        end = taken ? clear_of(cell) : cell;
    }
    return chosen;
}

}  // namespace cellkeeper
