#include "estimate/estimator.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace cellkeeper::estimator_test {
namespace {

constexpr double capacity_ah = 100;
constexpr double resistance_ohm = 0.001;

/// NMC cells, or LFP cells on a curve of the test's own, read in whole millivolts once a minute.
struct Pack {
    Pack(Chemistry kind, const std::vector<double>& leads, double knee = 0.002)
        : chemistry(kind),
          knee_width(knee),
          leaks_per_day(leads.size()),
          offsets_v(leads.size()),
          estimator(kind, OcvCurve::built_in(kind), capacity_ah, leads.size()) {
        for (const double lead : leads) {
            charges.push_back(0.9 + lead);
        }
    }

    [[nodiscard]] double voltage_v(double charge) const {
        if (chemistry == Chemistry::nmc) {
            static const auto curve = OcvCurve::built_in(Chemistry::nmc);
            return curve->voltage_v(charge);
        }
        return 3.28 + 0.06 * charge + 0.25 * std::exp((charge - 1) / knee_width);
    }

    void step(double current_a, Duration length = 1min) {
        now += length;
        std::vector<double> voltages_v;
        voltages_v.reserve(charges.size());
        for (std::size_t cell = 0; cell < charges.size(); ++cell) {
            charges[cell] +=
                (current_a / capacity_ah - leaks_per_day[cell] / 24) * to_hours(length);
            const double true_v = voltage_v(charges[cell]) + current_a * resistance_ohm;
            voltages_v.push_back(std::round(1000 * (true_v + offsets_v[cell])) / 1000);
        }
        estimator.observe({.at = now,
                           .cell_voltages_v = voltages_v,
                           .current_a = current_a,
                           .temperature_c = 25});
    }

    void run(double current_a, Duration length) {
        for (const Instant end = now + length; now < end;) {
            step(current_a);
        }
    }

    /// Until the first cell is full, with a current that tapers as a charger's does.
    void charge_to_full() {
        for (double room = 1; room > 0.0002; room = 1 - std::ranges::max(charges)) {
            step(std::min(20.0, 1 + 2000 * (1 - std::ranges::max(charges))), 20s);
        }
        run(0, 10min);
    }

    void cycle_for_days(int days) {
        for (int day = 0; day < days; ++day) {
            const Instant tomorrow = now + 24h;
            run(-10, 2h);
            charge_to_full();
            run(-10, 30min);
            while (now < tomorrow) {
                step(0, 5min);
            }
        }
    }

    [[nodiscard]] const Estimate& estimate() const { return estimator.estimate(); }

    [[nodiscard]] std::vector<double> excesses_ah() const {
        std::vector<double> found_ah(charges.size());
        std::ranges::transform(estimate().cells, found_ah.begin(), &CellEstimate::excess_ah);
        return found_ah;
    }

    Chemistry chemistry;
    double knee_width;
    std::vector<double> charges;
    std::vector<double> leaks_per_day;
    std::vector<double> offsets_v;
    Instant now;
    Estimator estimator;
};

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
                                 &ImbalanceMemory::drift_debts}) {
            Learned spoiled = good;
            (spoiled.imbalance.*field)[1] = value;
            EXPECT_FALSE(Pack(Chemistry::lfp, {0, 0, 0, 0}).estimator.restore(spoiled, 1s))
                << value;
        }
    }
}

}  // namespace
}  // namespace cellkeeper::estimator_test
