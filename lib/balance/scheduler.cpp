#include "balance/scheduler.hpp"

#include <algorithm>
#include <tuple>

namespace cellkeeper {
namespace {

/// A turn is this share of the time that is left, so no choice can cost more than that.
constexpr double turn_share = 0.01;

CellSet admitted_of(std::span<const std::size_t> queue, const Scheduler::Limits& limits) {
    std::vector<Reason> unused(limits.sample.cell_voltages_v.size());
    return limits.guard.admit(queue, limits.sample, limits.policy, unused);
}

/// For these cells, from the lowest up.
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
            // A cell that is held stays in the queue for its reason, but claims no place.
            const bool held = limits.guard.holds(cell, limits.sample, limits.policy);
            times_s[cell] = held ? 0 : std::max(wishes[cell].remaining_s, 1.0);
        }
    }

    const Room room = room_for(queue_, limits);
    if (room.most_cells > 1) {
        pack(times_s, room, limits);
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

void Scheduler::pack(std::span<const double> times_s, Room room, const Limits& limits) {
    const std::vector<double> weights = packing_weights(times_s, room);
    // Puts the heaviest set first, and returns the weight of what the guard then lets through.
    const auto arrange = [&](std::size_t gap) {
        const CellSet chosen = heaviest_set(weights, {gap, room.most_cells});
        std::ranges::sort(queue_, {}, [&](std::size_t cell) {
            return std::tuple(!chosen.contains(cell), -weights[cell], cell);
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
