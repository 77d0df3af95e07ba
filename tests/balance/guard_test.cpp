#include "balance/guard.hpp"

#include <algorithm>
#include <numeric>

#include "support/property.hpp"
#include "support/rig.hpp"

namespace cellkeeper::test {
namespace {

/// Seven cells at 4.2 V on a BQ76907 with 20 ohm inputs: 35 mA and 4.6 K each.
struct GuardBench {
    explicit GuardBench(double input_ohm = 20, std::size_t chip_gap = 0)
        : guard({{.input_resistance_ohm = input_ohm}, {80, 0.050, 47.2, chip_gap}},
                {{.count = 7}}) {
        policy.min_gap = 0;
    }

    CellSet admit(const std::vector<std::size_t>& queue) {
        guard.review(sample, policy, now);
        return guard.admit(queue, sample, policy, reasons);
    }

    Policy policy = pack_config("bq76907", 7).policy;
    Sample sample{
        .cell_voltages_v = std::vector(7, 4.2), .temperatures_c = {25}, .die_temperature_c = 25};
    std::vector<Reason> reasons = std::vector(7, Reason::ahead);
    Instant now;
    Guard guard;
};

TEST(Guard, S1AdmitsNothingBeforeItHasSeenASample) {
    GuardBench bench;
    EXPECT_EQ(
        bench.guard.admit(std::vector<std::size_t>{0}, bench.sample, bench.policy, bench.reasons),
        CellSet());
}

TEST(Guard, S3KeepsTheChipsGapWhateverThePolicySays) {
    GuardBench bench(20, 2);
    EXPECT_EQ(bench.admit({3, 1, 5, 6, 0}), CellSet::numbered({1, 4, 7}));
    EXPECT_EQ(bench.reasons[1], Reason::waits_for_spacing);
}

TEST(Guard, S1ATriggeredFuseHoldsEveryCell) {
    GuardBench bench;
    bench.sample.alarms.insert(Alarm::fuse_triggered);
    EXPECT_EQ(bench.admit({0}), CellSet());
    EXPECT_EQ(bench.reasons[0], Reason::chip_fault);
}

TEST(Guard, S3KeepsTheCount) {
    GuardBench bench;
    bench.policy.max_cells = 2;
    EXPECT_EQ(bench.admit({6, 4, 2}), CellSet::numbered({5, 7}));
    EXPECT_EQ(bench.reasons[2], Reason::waits_for_count);
}

TEST(Guard, S3AdjacentCellsMustNotOverloadTheSwitches) {
    GuardBench bench(5);  // one cell: 46.7 mA; two: 49.4 mA; three: 52.2 mA in the middle
    bench.policy.max_die_temperature_c = 120;
    EXPECT_EQ(bench.admit({0, 1, 2}), CellSet::numbered({1, 2}));
    EXPECT_EQ(bench.reasons[2], Reason::over_current_limit);
}

TEST(Guard, S3FewerCellsBleedAsThePackNearsTheDieLimit) {
    GuardBench bench;
    EXPECT_EQ(bench.admit({0, 2, 4, 6}).size(), 4U);
    bench.policy.max_die_temperature_c = 50;
    bench.sample.temperatures_c = {40};
    EXPECT_EQ(bench.admit({0, 2, 4, 6}), CellSet::numbered({1, 3}));
    EXPECT_EQ(bench.reasons[4], Reason::waits_for_heat);
}

TEST(Guard, S2TheDieStandsInWhereThereIsNoThermistor) {
    GuardBench bench;
    bench.sample.temperatures_c.clear();
    bench.sample.die_temperature_c = -1;
    EXPECT_EQ(bench.admit({0}), CellSet());
    EXPECT_EQ(bench.reasons[0], Reason::too_cold);
}

TEST(Guard, S2AFailedThermistorDoesNotEndACutoff) {
    GuardBench bench;
    for (const double temperature_c : {46.0, unknown, 44.0}) {
        bench.sample.temperatures_c = {25, temperature_c};
        EXPECT_EQ(bench.admit({0}), CellSet());
    }
}

TEST(Guard, S4ACellThatSagsBelowTheFloorIsHeldAWhile) {
    GuardBench bench;
    bench.sample.cell_voltages_v[0] = 3.19;
    EXPECT_EQ(bench.admit({0}), CellSet());
    bench.sample.cell_voltages_v[0] = 3.24;
    bench.now += 9s;
    EXPECT_EQ(bench.admit({0}), CellSet());
    bench.now += 1s;
    EXPECT_EQ(bench.admit({0}), CellSet::numbered({1}));
}

TEST(Guard, S4BleedingNeighboursDoNotLiftACellOverTheFloor) {
    GuardBench bench;
    bench.sample.cell_voltages_v[2] = bench.sample.cell_voltages_v[5] = 3.215;
    bench.sample.bleeding = CellSet::numbered({2, 4});
    EXPECT_EQ(bench.admit({2, 5}), CellSet::numbered({6}));
    EXPECT_EQ(bench.reasons[2], Reason::below_floor);
}

TEST(Guard, S3S4NoQueueGetsPastTheLimits) {
    const GuardBench fresh;
    expect_property([&] {
        GuardBench bench = fresh;
        bench.policy.min_gap = *rc::gen::inRange(0U, 4U);
        bench.policy.max_cells = *rc::gen::inRange(1U, 8U);
        for (double& voltage_v : bench.sample.cell_voltages_v) {
            voltage_v = 4.2 - *rc::gen::inRange(0, 1400) / 1000.0;
        }
        const auto queue = *rc::gen::container<std::vector<std::size_t>>(
            rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, 7)));
        const auto numbers = bench.admit(queue).numbers();

        RC_ASSERT(numbers.size() <= bench.policy.max_cells);
        double least_rise_k = 0;
        for (std::size_t place = 0; place < numbers.size(); ++place) {
            const double voltage_v = bench.sample.cell_voltages_v[numbers[place] - 1];
            RC_ASSERT(voltage_v >= 3.2);
            RC_ASSERT(std::ranges::count(queue, numbers[place] - 1) > 0);
            if (place > 0) {
                RC_ASSERT(numbers[place] - numbers[place - 1] > bench.policy.min_gap);
            }
            least_rise_k += std::pow(voltage_v / 120, 2) * 80 * 47.2;
        }
        RC_ASSERT(least_rise_k <= 25.0);
    });
}

}  // namespace
}  // namespace cellkeeper::test
