#include "estimate/estimator.hpp"

#include <utility>
#include <vector>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "model_pack.hpp"

namespace cellkeeper::estimator_test {
namespace {

using testing::AllOf;
using testing::Each;
using testing::ElementsAre;
using testing::Ge;
using testing::Le;

auto between(double least, double most) {
    return AllOf(Ge(least), Le(most));
}

TEST(Estimator, FindsMostOfAnExcessAndNeverMoreWhateverTheKneesWidth) {
    for (const double knee_width : {0.002, 0.008}) {
        Pack pack(Chemistry::lfp, {0, 0.002, 0, 0.001}, knee_width);
        pack.cycle_for_days(3);
        EXPECT_TRUE(pack.estimate().excess_known);
        EXPECT_THAT(pack.excesses_ah(), ElementsAre(0, between(0.08, 0.2), 0, between(0, 0.1)))
            << knee_width;
    }
}

TEST(Estimator, ThePlateauJustifiesNothing) {
    Pack pack(Chemistry::lfp, {0, 0, 0, 0});
    pack.offsets_v = {0.004, -0.004, 0, 0.002};
    for (int cycle = 0; cycle < 10; ++cycle) {
        pack.run(-20, 2h);
        pack.run(20, 2h);
    }
    EXPECT_FALSE(pack.estimate().excess_known);
    EXPECT_THAT(pack.excesses_ah(), Each(0));
}

TEST(Estimator, ChannelOffsetsAreNotTakenForExcessAtTheKnee) {
    Pack pack(Chemistry::lfp, {0, 0, 0, 0}, 0.008);
    pack.offsets_v = {0.004, -0.004, 0, 0.002};
    pack.cycle_for_days(4);
    EXPECT_TRUE(pack.estimate().excess_known);
    EXPECT_THAT(pack.excesses_ah(), Each(0));
}

TEST(Estimator, ACellAloneInTheKneeIsAheadByAtLeastTheKneesWidth) {
    Pack pack(Chemistry::lfp, {0, 0.04, 0.01, 0});
    pack.charge_to_full();
    EXPECT_FALSE(pack.estimate().excess_known);
    EXPECT_THAT(pack.excesses_ah(), ElementsAre(0, between(0.3, 4), 0, 0));
}

TEST(Estimator, ASlopedCurveNeedsNoFullCharge) {
    Pack pack(Chemistry::nmc, {-0.03, 0, -0.03, -0.03});
    pack.run(0, 6h);
    EXPECT_THAT(pack.excesses_ah(), ElementsAre(0, between(1.5, 3), 0, 0));
}

TEST(Estimator, WhatIsBledComesOffTheExcess) {
    Pack pack(Chemistry::nmc, {-0.03, 0, -0.03, -0.03});
    pack.run(0, 6h);
    const double before_ah = pack.excesses_ah()[1];
    pack.estimator.observe({.at = pack.now + 1s,
                            .cell_voltages_v = std::vector(4, 4.08),
                            .bled_ah = std::vector{0.0, 0.5, 0.0, 0.0},
                            .disturbed = true});
    EXPECT_NEAR(pack.excesses_ah()[1], before_ah - 0.5, 0.1);
}

TEST(Estimator, StartsOverWithACellThatIsBookedMoreThanItHolds) {
    Pack pack(Chemistry::nmc, {0, 0, 0, 0});
    pack.run(0, 6h);
    pack.estimator.observe({.at = pack.now + 1s,
                            .cell_voltages_v = std::vector(4, 4.08),
                            .bled_ah = std::vector{0.0, 12 * capacity_ah, 0.0, 0.0},
                            .disturbed = true});
    EXPECT_TRUE(Pack(Chemistry::nmc, {0, 0, 0, 0}).estimator.restore(pack.estimator.learned(), 1s));
    pack.run(0, 10min);
    EXPECT_THAT(pack.excesses_ah(), testing::Each(0));
}

TEST(Estimator, NamesTheCellWhoseSelfDischargeStandsOut) {
    Pack pack(Chemistry::nmc, std::vector(6, -0.3));
    pack.leaks_per_day = {0.0003, 0.0004, 0.0002, 0.0014, 0.0003, 0.0004};
    while (pack.now < Instant(24h * 25)) {
        pack.step(0, 5min);
    }
    EXPECT_EQ(pack.estimate().leaking_cells.to_string(), "4");
    EXPECT_NEAR(pack.estimate().cells[3].self_discharge_per_month, 0.0315, 0.008);
    EXPECT_NEAR(pack.estimate().cells[0].self_discharge_per_month, 0, 0.004);
}

TEST(Estimator, BelievesAKneeThatContradictsWhatItHadLearned) {
    Pack pack(Chemistry::lfp, {0, 0.002, 0, 0});
    pack.cycle_for_days(3);
    std::swap(pack.charges[1], pack.charges[2]);
    pack.cycle_for_days(2);
    EXPECT_THAT(pack.excesses_ah(), ElementsAre(0, 0, between(0.05, 0.25), 0));
}

TEST(Estimator, CountsEnergyEachWayEvenWithoutACurve) {
    Estimator estimator(Chemistry::lto, std::nullopt, capacity_ah, 2);
    const std::vector voltages_v{2.5, 2.5};
    for (const auto& [minute, current_a] : {std::pair{0, 0}, {3, 20}, {6, -8}, {600, 50}}) {
        estimator.observe({.at = Instant(minute * 1min),
                           .cell_voltages_v = voltages_v,
                           .current_a = 1.0 * current_a});
    }
    EXPECT_DOUBLE_EQ(estimator.estimate().energy_in_wh, 5) << "nothing is counted across a gap";
    EXPECT_DOUBLE_EQ(estimator.estimate().energy_out_wh, 2);
    EXPECT_FALSE(is_known(estimator.estimate().state_of_charge));
}

TEST(Estimator, TakesUpWhatAnotherHadLearnedAndDoubtsItAfterAGap) {
    Pack before(Chemistry::lfp, {0, 0.002, 0, 0});
    before.cycle_for_days(3);
    const auto resume = [&](std::optional<Duration> gap) {
        Pack after(Chemistry::lfp, {0, 0, 0, 0});
        after.charges = before.charges;
        EXPECT_TRUE(after.estimator.restore(before.estimator.learned(), gap));
        after.step(0);
        return after.estimate();
    };
    EXPECT_NEAR(resume(1s).cells[1].excess_ah, before.excesses_ah()[1], 0.005);
    EXPECT_NEAR(resume(1s).state_of_charge, before.estimate().state_of_charge, 0.002);
    EXPECT_EQ(resume(1s).energy_in_wh, before.estimate().energy_in_wh);
    EXPECT_GT(resume(std::nullopt).uncertainty, 2 * resume(1s).uncertainty);
    EXPECT_EQ(resume(24h * 100).cells[1].excess_ah, 0);
}

TEST(Estimator, RefusesAMemoryThatIsImpossibleOrAnotherPacks) {
    Pack pack(Chemistry::lfp, {0, 0, 0, 0});
    pack.run(1, 5min);
    const Learned good = pack.estimator.learned();
    EXPECT_FALSE(Pack(Chemistry::lfp, {0, 0, 0}).estimator.restore(good, 1s));
    for (const double value : {unknown, -5.0, 1e9}) {
        for (const auto field : {&ImbalanceMemory::means, &ImbalanceMemory::covariances,
                                 &ImbalanceMemory::allowances}) {
            Learned spoiled = good;
            (spoiled.imbalance.*field)[1] = value;
            EXPECT_FALSE(Pack(Chemistry::lfp, {0, 0, 0, 0}).estimator.restore(spoiled, 1s))
                << value;
        }
    }
}

}  // namespace
}  // namespace cellkeeper::estimator_test
