// What the estimator says is wrong, and what an owner can tell it.

#include <numbers>
#include <span>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "estimate/resistances.hpp"
#include "model_pack.hpp"

namespace cellkeeper::estimator_test {
namespace {

Pack level_pack(Chemistry chemistry) {
    return {chemistry, std::vector(8, -0.4)};
}

/// Each swing moves 40 % of the capacity.
void swing(Pack& pack, int count) {
    for (; count > 0; --count) {
        for (const double current_a : {40, -40}) {
            pack.step(current_a, 1s);
            pack.run(current_a, 30min);
        }
    }
}

TEST(Joints, OneOfAMilliohmIsNamedAndALongBusbarIsNot) {
    for (const Chemistry chemistry : {Chemistry::lfp, Chemistry::nmc}) {
        Pack pack = level_pack(chemistry);
        pack.joints_ohm[2] = 0.001;
        pack.joints_ohm[5] = 0.0004;
        swing(pack, 4);
        const Estimate& estimate = pack.estimate();
        EXPECT_EQ(estimate.high_resistance_cells.to_string(), "3");
        EXPECT_TRUE(estimate.rising_resistance_cells.empty());
        EXPECT_TRUE(estimate.low_cells.empty());
        EXPECT_THAT(pack.excesses_ah(), testing::Each(0));
        EXPECT_NEAR(estimate.cells[0].resistance_ohm, resistance_ohm, 0.0002);
        EXPECT_NEAR(estimate.cells[2].resistance_ohm - estimate.cells[0].resistance_ohm, 0.001,
                    0.0001);
    }
}

TEST(Joints, ALongBusbarDoesNotHideOneInAPackOfFour) {
    Pack pack(Chemistry::lfp, std::vector(4, -0.4));
    pack.joints_ohm = {0.0005, 0, 0.0009, 0};
    swing(pack, 4);
    EXPECT_EQ(pack.estimate().high_resistance_cells.to_string(), "3");
}

TEST(Joints, AHysteresisThatDiffersIsNoResistanceUnderAClearSky) {
    constexpr int minutes_per_day = 24 * 60;
    Resistances resistances(*OcvCurve::built_in(Chemistry::lfp), capacity_ah, 3);
    Resistances::Currents currents;
    double branch = 0;
    for (int minute = 0; minute < 180 * minutes_per_day; ++minute) {
        const double sun = std::sin(2 * std::numbers::pi * minute / minutes_per_day);
        currents.now_a = 10 * (std::numbers::pi * std::max(0.0, sun) - 1);
        currents.slow_a = std::lerp(currents.slow_a, currents.now_a, 0.18);
        const double moved = currents.now_a / 60 / capacity_ah;
        branch = std::clamp(branch + moved / 0.1, -1.0, 1.0);
        resistances.pass(1min, moved, currents.now_a);
        resistances.learn({std::array{3.3, 3.3 - 0.005 * branch, 3.3}, currents, 3.3, 0, 0.001});
    }
    EXPECT_NEAR(resistances.excess_ohm(1), 0, 0.0003);
}

TEST(Joints, OneThatLoosensIsNamedAsRisingAcrossARestartUntilItIsTightened) {
    Pack pack = level_pack(Chemistry::lfp);
    swing(pack, 3);
    pack.joints_ohm[1] = 0.0012;
    swing(pack, 4);
    EXPECT_EQ(pack.estimate().rising_resistance_cells.to_string(), "2");

    Pack restarted = level_pack(Chemistry::lfp);
    ASSERT_TRUE(restarted.estimator.restore(pack.estimator.learned(), 1s));
    restarted.step(0);
    EXPECT_EQ(restarted.estimate().rising_resistance_cells.to_string(), "2");

    swing(restarted, 4);
    EXPECT_TRUE(restarted.estimate().rising_resistance_cells.empty());
    EXPECT_TRUE(restarted.estimate().high_resistance_cells.empty());
}

TEST(Scans, ASingleBadOneNamesNoCellAndJustifiesNoBleeding) {
    for (const Chemistry chemistry : {Chemistry::lfp, Chemistry::nmc}) {
        for (const double error_v : {-0.065, 0.08}) {
            Pack pack(chemistry, std::vector(16, -0.4));
            pack.run(0, 10min);
            std::ranges::fill(std::span(pack.offsets_v).subspan(4, 5), error_v);
            pack.step(-100);
            std::ranges::fill(pack.offsets_v, 0);
            for (int minute = 0; minute < 120; ++minute) {
                pack.step(0);
                ASSERT_TRUE(pack.estimate().low_cells.empty()) << minute;
                ASSERT_THAT(pack.excesses_ah(), testing::Each(0)) << minute;
            }
        }
    }
}

/// Bleeds every cell with an excess, as far as it is allowed.
void balance_for(Pack& pack, Duration length) {
    for (const Instant end = pack.now + length; pack.now < end;) {
        pack.step(0, 5min);
        for (std::size_t cell = 0; cell < pack.charges.size(); ++cell) {
            const CellEstimate& own = pack.estimate().cells[cell];
            pack.booked_bleeds_a[cell] =
                std::min(own.excess_ah, own.allowance_ah) > 0.02 ? 0.03 : 0;
        }
    }
}

TEST(Bleeders, ADeadOneIsNamedAndAWeakOneDoesItsWork) {
    Pack pack(Chemistry::nmc, {-0.3, -0.27, -0.3, -0.27, -0.3, -0.3});
    pack.bleeder_gains[1] = 0;
    pack.bleeder_gains[3] = 0.7;
    balance_for(pack, 24h * 12);
    EXPECT_EQ(pack.estimate().ineffective_bleeders.to_string(), "2");
    EXPECT_LT(pack.charges[3], pack.charges[1] - 0.005);
    EXPECT_TRUE(pack.estimate().leaking_cells.empty());
}

/// Three days after another balancer was suspected, with cell 3 that far behind.
Estimate estimate_while_giving_way(double lag) {
    Pack pack(Chemistry::nmc, {-0.3, -0.3, -0.3 - lag, -0.3, -0.3, -0.3});
    auto learned = pack.estimator.learned();
    learned.imbalance.days_to_give_way = 90;
    EXPECT_TRUE(pack.estimator.restore(learned, 1s));
    swing(pack, 72);
    return pack.estimate();
}

TEST(OtherBalancer, IsLeftAloneOnlyWhileTheCellsStayClose) {
    const Estimate close = estimate_while_giving_way(0.01);
    EXPECT_TRUE(close.has_other_balancer);
    EXPECT_LT(close.cells[0].allowance_ah, 0.5);

    const Estimate apart = estimate_while_giving_way(0.045);
    EXPECT_TRUE(apart.has_other_balancer);
    EXPECT_GT(apart.cells[0].allowance_ah, 4.5);
}

TEST(OtherBalancer, IsNotBelievedInWhileACellIsFarBehind) {
    const Estimate estimate = estimate_while_giving_way(0.1);
    EXPECT_FALSE(estimate.has_other_balancer);
    EXPECT_EQ(estimate.low_cells.to_string(), "3");
}

TEST(Corrections, AReplacedCellLosesItsFindings) {
    Pack pack = level_pack(Chemistry::lfp);
    pack.joints_ohm[2] = pack.joints_ohm[6] = 0.0015;
    swing(pack, 4);
    ASSERT_EQ(pack.estimate().high_resistance_cells, CellSet::numbered({3, 7}));
    pack.estimator.correct({.changed_cells = CellSet::numbered({3})});
    pack.step(0);
    EXPECT_EQ(pack.estimate().high_resistance_cells.to_string(), "7");
}

TEST(Corrections, TheCountGoesOnFromAStateOfChargeThatIsSet) {
    Pack pack = level_pack(Chemistry::lfp);
    pack.run(0, 10min);
    pack.estimator.correct({.state_of_charge = 0.42});
    pack.step(0);
    EXPECT_NEAR(pack.estimate().state_of_charge, 0.42, 0.002);
    EXPECT_LT(pack.estimate().uncertainty, 0.03);
    pack.run(20, 30min);
    EXPECT_NEAR(pack.estimate().state_of_charge, 0.52, 0.02);
}

TEST(Wear, DeepCyclesAreCountedAndMeasureTheHealth) {
    Pack pack(Chemistry::nmc, std::vector(4, 0.05));
    pack.true_ah = 85;
    const OcvCurve curve = OcvCurve::built_in(Chemistry::nmc).value();
    pack.run(0, 30min);
    EXPECT_FALSE(is_known(pack.estimate().state_of_health));
    for (int cycle = 0; cycle < 8; ++cycle) {
        for (const double current_a : {-20, 20}) {
            for (int minute = 0; minute < 270; ++minute) {
                std::ranges::fill(pack.offsets_v,
                                  std::copysign(curve.hysteresis_v(pack.charges[0]), current_a));
                pack.step(minute < 210 ? current_a : 0);
            }
        }
    }
    EXPECT_NEAR(pack.estimate().state_of_health, 0.85, 0.03);
    EXPECT_NEAR(pack.estimate().equivalent_cycles, 8 * 0.7, 0.05);
}

}  // namespace
}  // namespace cellkeeper::estimator_test
