#include "balance/scheduler.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace cellkeeper {
namespace {

/// A turn is this share of the time that is left, so no choice can cost more than that.
constexpr double turn_share = 0.01;

/// Finds the top slice to within half a minute of bleeding, far less than its turns.
constexpr int level_halvings = 8;

CellSet admitted_of(std::span<const std::size_t> queue, const Scheduler::Limits& limits) {
    std::vector<Reason> unused(limits.sample.cell_voltages_v.size());
    return limits.guard.admit(queue, limits.sample, limits.policy, unused);
}

/// The gap and the number of places that the guard allows these cells, given lowest first.
Room room_for(std::span<const std::size_t> cells, const Scheduler::Limits& limits) {
    Room room{limits.guard.gap(limits.policy), admitted_of(cells, limits).size()};
    if (room.gap == 0) {
        // Adjacent switches share resistors and run hotter, so more may fit if they are apart.
        std::vector apart(cells.begin(), cells.end());
        std::ranges::sort(apart, {}, [](std::size_t cell) { return std::pair(cell % 2, cell); });
        room.most_cells = std::max(room.most_cells, admitted_of(apart, limits).size());
    }
    return room;
}

/// Cuts each time down to what brings its cell to a common level of excess, chosen so that this
/// work takes about the horizon. Work that fits in the horizon is left whole.
std::vector<double> top_slice_s(std::span<const Wish> wishes, std::span<const double> times_s,
                                Room room) {
    const double horizon_s = to_seconds(Scheduler::horizon);
    std::vector slice_s(times_s.begin(), times_s.end());
    if (least_time_s(times_s, room) <= horizon_s) {
        return slice_s;
    }
    const auto cut_at = [&](double level) {
        for (std::size_t cell = 0; cell < slice_s.size(); ++cell) {
            const double excess = wishes[cell].urgency;
            slice_s[cell] = excess > level ? times_s[cell] * (1 - level / excess) : 0;
        }
    };

    // The level is no lower than any one cell can reach by itself.
    double low = 0;
    double high = 0;
    for (std::size_t cell = 0; cell < times_s.size(); ++cell) {
        if (times_s[cell] > 0) {
            low = std::max(low, wishes[cell].urgency * (1 - horizon_s / times_s[cell]));
            high = std::max(high, wishes[cell].urgency);
        }
    }
    for (int halving = 0; halving < level_halvings; ++halving) {
        const double level = std::midpoint(low, high);
        cut_at(level);
        (least_time_s(slice_s, room) > horizon_s ? low : high) = level;
    }
    cut_at(low);
    return slice_s;
}

}  // namespace

std::span<const std::size_t> Scheduler::queue(std::span<const Wish> wishes, const Limits& limits,
                                              Instant now) {
    CellSet wanted;
    for (std::size_t cell = 0; cell < wishes.size(); ++cell) {
        if (wishes[cell].wanted()) {
            wanted.insert(cell);
        }
    }
    if (wanted != wanted_ || now >= turn_ends_) {
        wanted_ = wanted;
        plan(wishes, limits, now);
    }
    return queue_;
}

void Scheduler::record(const CellSet& served) {
    if (served != serving_) {  // the limits have moved since the plan
        end_turn();
    }
}

void Scheduler::plan(std::span<const Wish> wishes, const Limits& limits, Instant now) {
    queue_.clear();
    std::vector<double> times_s(wishes.size());
    for (std::size_t cell = 0; cell < wishes.size(); ++cell) {
        if (wanted_.contains(cell)) {
            queue_.push_back(cell);
            // A cell that the guard holds stays queued so that its reason is shown, but takes no
            // place.
            const bool held = limits.guard.holds(cell, limits.sample, limits.policy);
            times_s[cell] = held ? 0 : std::max(wishes[cell].remaining_s, 1.0);
        }
    }

    const Room room = room_for(queue_, limits);
    if (room.most_cells > 1) {
        pack(wishes, top_slice_s(wishes, times_s, room), room, limits);
    } else {  // every order takes as long
        std::ranges::sort(queue_, {}, [&](std::size_t cell) {
            return std::tuple(-wishes[cell].urgency, -times_s[cell], cell);
        });
    }
    serving_ = admitted_of(queue_, limits);

    const double turn_s = serving_.empty() ? 0 : turn_share * least_time_s(times_s, room);
    turn_ends_ =
        now + from_seconds(std::clamp(turn_s, to_seconds(shortest_turn), to_seconds(longest_turn)));
}

void Scheduler::pack(std::span<const Wish> wishes, std::span<const double> times_s, Room room,
                     const Limits& limits) {
    const std::vector<double> weights = packing_weights(times_s, room);
    // Puts the heaviest set first, and returns the weight of what the guard then lets through.
    // Cells below the slice weigh nothing, and fill what places are left, fullest first.
    const auto arrange = [&](std::size_t gap) {
        const CellSet chosen = heaviest_set(weights, {gap, room.most_cells});
        std::ranges::sort(queue_, {}, [&](std::size_t cell) {
            return std::tuple(!chosen.contains(cell), -weights[cell], -wishes[cell].urgency, cell);
        });
        const CellSet admitted = admitted_of(queue_, limits);
        double weight = 0;
        for (std::size_t cell = 0; cell < weights.size(); ++cell) {
            weight += admitted.contains(cell) ? weights[cell] : 0;
        }
        return weight;
    };
    // Where cells may be adjacent, their extra heat can cost more places than it gains.
    const double weight_apart = room.gap == 0 ? arrange(1) : 0;
    if (arrange(room.gap) < weight_apart) {
        arrange(1);
    }
}

}  // namespace cellkeeper
