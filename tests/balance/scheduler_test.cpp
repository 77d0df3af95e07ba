#include "balance/scheduler.hpp"

#include <algorithm>
#include <numeric>
#include <random>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/rig.hpp"

namespace cellkeeper::test {
namespace {

/// Worked out apart from the scheduler's own.
double bound_s(const std::vector<double>& times_s, std::size_t gap, std::size_t most_cells) {
    double bound = std::reduce(times_s.begin(), times_s.end()) / static_cast<double>(most_cells);
    double window_s = 0;
    for (std::size_t cell = 0; cell < times_s.size(); ++cell) {
        window_s += times_s[cell] - (cell > gap ? times_s[cell - gap - 1] : 0);
        bound = std::max(bound, window_s);
    }
    return bound;
}

Wish wish_for(double time_s) {
    return time_s > 0 ? Wish{Reason::has_excess, time_s, time_s} : Wish{Reason::no_excess};
}

/// Cells at 3.4 V behind 20 ohm inputs and 80 ohm switches: 64 mW each, if they are apart.
struct Schedule {
    Schedule(std::vector<double> times, std::size_t gap, std::size_t max_cells, double k_per_w = 1)
        : times_s(std::move(times)),
          guard({{.input_resistance_ohm = 20}, {80, 0.050, k_per_w}}, {{.count = times_s.size()}}) {
        policy.min_gap = static_cast<std::uint32_t>(gap);
        policy.max_cells = static_cast<std::uint32_t>(max_cells);
    }

    CellSet step() {
        for (std::size_t cell = 0; cell < times_s.size(); ++cell) {
            wishes[cell] = wish_for(times_s[cell]);
            wishes[cell].urgency = excess_ah(cell);
        }
        guard.review(sample, policy, now);
        const auto queue = scheduler.queue(wishes, {guard, sample, policy}, now);
        const CellSet served = guard.admit(queue, sample, policy, reasons);
        scheduler.record(served);
        for (std::size_t cell = 0; cell < times_s.size(); ++cell) {
            times_s[cell] -= served.contains(cell) ? to_seconds(poll) : 0;
        }
        now += poll;
        return served;
    }

    /// Until no cell may bleed any more.
    double run_s() {
        const Instant began = now;
        while (!step().empty()) {
        }
        return to_seconds(now - began - poll);
    }

    [[nodiscard]] double excess_ah(std::size_t cell) const {
        return times_s[cell] * currents_a[cell] / 3600;
    }

    Duration poll = 4s;
    std::vector<double> times_s;
    std::vector<double> currents_a = std::vector(times_s.size(), 0.028);
    Guard guard;
    Policy policy{.min_cell_voltage_v = 3.2, .max_temperature_c = 45, .max_die_temperature_c = 70};
    Sample sample{.cell_voltages_v = std::vector(times_s.size(), 3.4),
                  .temperatures_c = {25},
                  .die_temperature_c = 25};
    std::vector<Wish> wishes = std::vector<Wish>(times_s.size());
    std::vector<Reason> reasons = std::vector<Reason>(times_s.size());
    Scheduler scheduler;
    Instant now;
};

/// Even, nearly equal, or a few long among many short; at least one cell has none.
std::vector<double> random_times_s(std::mt19937& random, std::size_t count) {
    const auto shape = random() % 3;
    std::vector<double> times_s(count);
    for (double& time_s : times_s) {
        const double share = static_cast<double>(random() % 1000 + 1) / 1000;
        time_s = shape == 0 ? share : std::pow(share, shape == 1 ? 0.05 : 4);
    }
    times_s[random() % count] = 0;
    return times_s;
}

TEST(Scheduler, FinishesWithinFivePercentOfTheBound) {
    double worst = 0;
    for (unsigned seed = 0; seed < 120; ++seed) {
        std::mt19937 random(seed);
        const std::size_t count = 2 + seed % 15;
        const std::size_t gap = seed % 4;
        const std::size_t most_cells = 1 + random() % ((count + gap) / (gap + 1));
        std::vector<double> times_s = random_times_s(random, count);
        const double scale = 3600 / bound_s(times_s, gap, most_cells);
        std::ranges::for_each(times_s, [&](double& time_s) { time_s *= scale; });

        // Heat sets a count only for cells that are apart.
        const bool by_heat = gap > 0 && random() % 2 == 0;
        const double k_per_w = 25 / (0.0642 * (static_cast<double>(most_cells) + 0.5));
        Schedule schedule(times_s, gap, by_heat ? count : most_cells, by_heat ? k_per_w : 1);
        const double ratio = schedule.run_s() / 3600;
        EXPECT_THAT(schedule.times_s, testing::Each(testing::Le(0))) << "seed " << seed;
        EXPECT_GE(ratio, 0.9999) << "seed " << seed;
        EXPECT_LE(ratio, 1.05) << "seed " << seed;
        worst = std::max(worst, ratio);
    }
    RecordProperty("worst_ratio", std::to_string(worst));
}

/// Room for that many cells, set by `max_cells` or by heat. It is polled once per longest turn.
Schedule long_schedule(const std::vector<double>& times_s, Room room, bool by_heat) {
    const double k_per_w = 25 / (0.0642 * (static_cast<double>(room.most_cells) + 0.5));
    Schedule schedule(times_s, room.gap, by_heat ? times_s.size() : room.most_cells,
                      by_heat ? k_per_w : 1);
    schedule.poll = Scheduler::longest_turn;
    return schedule;
}

/// Half the draws give bleeders whose currents differ by up to a half.
void draw_currents(Schedule& schedule, std::mt19937& random) {
    if (random() % 2 == 0) {
        for (double& current_a : schedule.currents_a) {
            current_a *= 1 + static_cast<double>(random() % 100) / 200;
        }
    }
}

TEST(Scheduler, WithOneCellFarBehindTheFullestGetsItsShareOfTheBurn) {
    constexpr double behind_ah = 42;
    double worst = 1;
    for (unsigned seed = 0; seed < 24; ++seed) {
        std::mt19937 random(seed);
        const std::size_t count = seed < 16 ? 16 : 7 + random() % 9;
        const std::size_t gap = seed % 3;
        const Room room{gap, 2 + random() % ((count + gap) / (gap + 1) - 1)};
        Schedule schedule = long_schedule(std::vector(count, 0.0), room, seed % 2 == 1);
        draw_currents(schedule, random);
        for (std::size_t cell = 0; cell < count; ++cell) {
            const double excess_ah = cell == seed % count ? 0 : behind_ah;
            schedule.times_s[cell] = 3600 * excess_ah / schedule.currents_a[cell];
        }

        double least_share = 1;
        while (schedule.now < Instant() + 30h) {
            schedule.step();
            double fullest_ah = 0;
            double left_ah = 0;
            for (std::size_t cell = 0; cell < count; ++cell) {
                fullest_ah = std::max(fullest_ah, schedule.excess_ah(cell));
                left_ah += schedule.excess_ah(cell);
            }
            const double even_ah = behind_ah - left_ah / static_cast<double>(count - 1);
            if (schedule.now >= Instant() + 24h) {
                least_share = std::min(least_share, (behind_ah - fullest_ah) / even_ah);
            }
        }
        EXPECT_GE(least_share, 0.7) << "seed " << seed;
        worst = std::min(worst, least_share);
    }
    RecordProperty("worst_share", std::to_string(worst));
}

TEST(Scheduler, LongJobsStillFinishNearTheBound) {
    constexpr double long_s = 24 * 3600;
    double worst = 0;
    for (unsigned seed = 0; seed < 30; ++seed) {
        std::mt19937 random(seed);
        const std::size_t count = 2 + seed / 2;
        const std::size_t gap = seed % 3;
        const Room room{gap, 1 + random() % ((count + gap) / (gap + 1))};
        std::vector<double> times_s = random_times_s(random, count);
        const double scale = long_s / bound_s(times_s, gap, room.most_cells);
        std::ranges::for_each(times_s, [&](double& time_s) { time_s *= scale; });

        Schedule schedule = long_schedule(times_s, room, gap > 0 && random() % 2 == 0);
        draw_currents(schedule, random);
        const double ratio = schedule.run_s() / long_s;
        EXPECT_THAT(schedule.times_s, testing::Each(testing::Le(0))) << "seed " << seed;
        EXPECT_LE(ratio, 1.1) << "seed " << seed;
        worst = std::max(worst, ratio);
    }
    RecordProperty("worst_ratio", std::to_string(worst));
}

TEST(Scheduler, CellsBelowTheTopSliceFillThePlacesLeftFullestFirst) {
    Schedule schedule({5e4, 6e4, 1e5, 8e4, 0, 4e4, 7e4}, 1, 3);
    EXPECT_EQ(schedule.step(), CellSet::numbered({1, 3, 7}));
}

TEST(Scheduler, AHeldCellDoesNotSetTheLevel) {
    Schedule schedule({5e4, 5.01e4, 5e4, 0, 1e6}, 1, 2);
    schedule.sample.cell_voltages_v[4] = 3.1;
    schedule.poll = Scheduler::longest_turn;
    EXPECT_LE(schedule.run_s(), 1.01 * 10.01e4);
}

TEST(Scheduler, KeepsCellsApartWhereAdjacentOnesWouldCostPlaces) {
    Schedule schedule({0, 1200, 1200, 1200, 1200, 1200, 1200}, 0, 7, 125);  // three, if apart
    EXPECT_LE(schedule.run_s(), 1.05 * 2400);
}

TEST(Scheduler, ACellBelowTheFloorBlocksNoOther) {
    Schedule schedule({400, 9000, 400, 0}, 1, 4);
    EXPECT_EQ(schedule.step(), CellSet::numbered({2}));
    schedule.sample.cell_voltages_v[1] = 3.1;
    EXPECT_EQ(schedule.run_s(), 400);
    EXPECT_EQ(schedule.reasons[1], Reason::below_floor);
}

TEST(Scheduler, OneAtATimeTakesTheLargestFirst) {
    Schedule schedule({500, 600, 500, 0, 0, 700}, 1, 1);
    EXPECT_EQ(schedule.step(), CellSet::numbered({6}));
}

TEST(Scheduler, TurnsLastMinutesWhileMuchIsLeft) {
    Schedule schedule({1e5, 1e5, 0}, 1, 3);
    const CellSet first = schedule.step();
    while (schedule.step() == first) {
    }
    EXPECT_EQ(schedule.now - Instant() - schedule.poll, Scheduler::longest_turn);
}

/// Knows each cell's excess, and takes off what the controller reports as bled.
class KnownExcess final : public Strategy {
public:
    KnownExcess(const Rig& rig, std::vector<double> times_s)
        : rig_(rig), times_s_(std::move(times_s)) {}

    void propose(const Situation& situation, std::span<Wish> wishes) override {
        for (std::size_t cell = 0; cell < wishes.size(); ++cell) {
            const double bled_ah = rig_.status().bled_ah[cell];
            wishes[cell] =
                wish_for(times_s_[cell] - 3600 * bled_ah / situation.bleed_currents_a[cell]);
        }
    }

private:
    const Rig& rig_;
    std::vector<double> times_s_;
};

TEST(Scheduler, MeetsTheBoundThroughTheControllerAtHighCurrent) {
    const std::vector<double> times_s{300, 900, 200, 0,   700, 650, 100, 400,
                                      800, 50,  500, 550, 250, 600, 350, 450};
    Rig rig("bq76952", 16, "[pack.test.policy]\nmax_cells = 4\nmin_gap = 2\nmax_current = 1");
    rig.set_voltages({3.3});
    rig.battery().set_current(20);
    rig.controller->set_strategy(std::make_unique<KnownExcess>(rig, times_s));
    ASSERT_TRUE(rig.run_until_bleeding());

    double polls = 0;
    double paused_polls = 0;
    for (; !rig.status().wanted.empty() && polls < 4000; rig.poll()) {
        polls += 1;
        paused_polls += std::ranges::count(rig.status().reasons, Reason::settling) > 0 ? 1 : 0;
    }
    const double ratio = (polls - paused_polls) / bound_s(times_s, 2, 4);
    EXPECT_GE(ratio, 0.99);
    EXPECT_LE(ratio, 1.05);
    EXPECT_NEAR(paused_polls / polls, 2.0 / 32, 0.005);
    RecordProperty("ratio", std::to_string(ratio));
    RecordProperty("ratio_with_pauses", std::to_string(polls / bound_s(times_s, 2, 4)));
}

TEST(Scheduler, TheFirstBleedWaitsForAReadingAndTheTimeLeftStaysPublished) {
    Rig rig("bq76907", 4, "[pack.test.policy]\nsettle_time = 10");
    rig.battery().set_current(20);
    rig.controller->set_strategy(std::make_unique<KnownExcess>(rig, std::vector{0., 600., 0., 0.}));
    EXPECT_FALSE(rig.run_until_bleeding(9s));
    EXPECT_EQ(rig.status().reasons[1], Reason::settling);
    EXPECT_THAT(rig.status().remaining_s, testing::ElementsAre(0, 600, 0, 0));
    EXPECT_TRUE(rig.run_until_bleeding(5s));

    rig.battery().set_temperature(60);
    rig.run_for(5s);
    EXPECT_EQ(rig.status().reasons[1], Reason::too_hot);
    EXPECT_NEAR(rig.status().remaining_s[1], 598, 2);
}

}  // namespace
}  // namespace cellkeeper::test
