#include "estimate/charge_filter.hpp"

#include <functional>
#include <stdexcept>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "model_home.hpp"

namespace cellkeeper {
namespace {

/// Charged to full, and then discharged to the middle of the plateau.
ModelHome home_at_half_charge() {
    ModelHome home({.start = 0.9});
    home.hold(0.2, 1h);
    home.hold(-0.2, 150min);
    return home;
}

TEST(OcvCurve, InterpolatesBothWaysAndContinuesBeyondItsEnds) {
    const OcvCurve curve({{0, 3.0, 0.02}, {0.5, 3.5, 0.01}, {1, 4.5, 0}});
    EXPECT_DOUBLE_EQ(curve.voltage_v(0.25), 3.25);
    EXPECT_DOUBLE_EQ(curve.voltage_v(1.1), 4.7);
    EXPECT_DOUBLE_EQ(curve.state_of_charge(4.0), 0.75);
    EXPECT_DOUBLE_EQ(curve.state_of_charge(2.5), -0.5);
    EXPECT_DOUBLE_EQ(curve.hysteresis_v(0.25), 0.015);
    EXPECT_DOUBLE_EQ(curve.hysteresis_v(2), 0);
}

TEST(OcvCurve, RefusesPointsThatDoNotRise) {
    using Points = std::vector<OcvCurve::Point>;
    for (const Points& points : {Points{{0, 3}}, Points{{0, 3}, {1, 3}}, Points{{0, 3}, {0, 4}},
                                 Points{{0, 3}, {1, unknown}}}) {
        EXPECT_THROW(OcvCurve{points}, std::invalid_argument);
    }
}

TEST(OcvCurve, IsBuiltInForThreeChemistriesAndFlatForLfp) {
    EXPECT_TRUE(OcvCurve::built_in(Chemistry::lfp).value().is_flat());
    EXPECT_FALSE(OcvCurve::built_in(Chemistry::nmc).value().is_flat());
    EXPECT_FALSE(OcvCurve::built_in(Chemistry::nca).value().is_flat());
    EXPECT_FALSE(OcvCurve::built_in(Chemistry::lto));
}

/// Also prints the rows of the table in docs/evidence.md.
TEST(ChargeFilter, EndsThirtyDaysWithACurrentOffsetWithinThreePercent) {
    const std::vector<std::pair<const char*, HomeSetup>> homes{
        {"LFP, charged to 3.55 V", {}},
        {"LFP, charged to 3.45 V", {.charger_v = 3.45}},
        {"LFP, charger stopped by a cell 5 % ahead", {.highest_lead = 0.05}},
        {"LFP, too little sun to fill it", {.sun_rate = 0.1}},
        {"LFP, 1 Ah, polled every 5 min", {.nominal_ah = 1, .step = 5min}},
        {"NMC, charged to 4.1 V", {.chemistry = Chemistry::nmc, .charger_v = 4.1}},
    };
    for (auto [name, setup] : homes) {
        SCOPED_TRACE(name);
        double worst_error = 0;
        double worst_coverage = 1;
        for (const double offset_rate : {0.005, -0.005}) {
            setup.offset_rate = offset_rate;
            ++setup.seed;
            ModelHome home(setup);
            worst_coverage = std::min(worst_coverage, home.live_for(30 * 24h));
            worst_error = std::max(worst_error, home.error());
            EXPECT_NEAR(home.filter.current_offset_a() / setup.nominal_ah, offset_rate, 0.0001);
        }
        EXPECT_LE(worst_error, 0.03);
        EXPECT_GE(worst_coverage, 0.9);
        fmt::print("| {} | {:.1f} | {:.0f} |\n", name, 100 * worst_error, 100 * worst_coverage);
    }
}

TEST(ChargeFilter, TrustsTheCapacityOnlyAfterADeepCycle) {
    ModelHome home({.chemistry = Chemistry::nmc, .health = 0.85, .start = 1, .charger_v = 4.17});
    home.hold(0, 2h);
    EXPECT_FALSE(home.filter.capacity_trusted());
    for (int cycle = 0; cycle < 3; ++cycle) {
        home.hold(-0.15, 7h);
        home.hold(0.15, 7h);
    }
    EXPECT_TRUE(home.filter.capacity_trusted());
    EXPECT_NEAR(home.filter.capacity_ah() / 280, 0.85, 0.03);
}

TEST(ChargeFilter, LearnsMostOfAnUnfamiliarLfpCellsLostCapacity) {
    ModelHome home({.health = 0.8, .offset_rate = 0.005});
    const double coverage = home.live_for(30 * 24h);
    EXPECT_NEAR(home.filter.capacity_ah() / 280, 0.8, 0.06);
    fmt::print("aged to 80 %: capacity {:.0f} %, error {:.1f}, coverage {:.0f}\n",
               home.filter.capacity_ah() / 2.8, 100 * home.error(), 100 * coverage);
}

TEST(ChargeFilter, LearnsTheOverpotential) {
    ModelHome home({.step = 10s});
    home.live_for(48h);
    for (const double rate : {-0.2, 0.1, 0.0}) {
        home.hold(rate, 10min);
        EXPECT_NEAR(home.filter.overpotential_v(), home.overpotential_v, 0.005);
    }
}

TEST(ChargeFilter, StaysUnsureThroughWeeksOnThePlateau) {
    ModelHome home({.start = 0.45, .offset_rate = 0.001, .step = 5min});
    for (int turn = 0; turn < 80; ++turn) {
        home.hold(turn % 2 == 0 ? 0.02 : -0.02, 6h);
        ASSERT_GT(home.filter.uncertainty(), 0.05);
        ASSERT_LT(home.error(), 2 * home.filter.uncertainty());
    }
}

TEST(ChargeFilter, KnowsAFullCellUnderLoadFromTheFirstReading) {
    ModelHome home({.chemistry = Chemistry::nmc, .start = 1, .step = 100ms});
    EXPECT_FALSE(is_known(home.filter.state_of_charge()));
    home.hold(-1, 100ms);
    EXPECT_LT(home.error(), 0.005);
    home.hold(-1, 10min);
    EXPECT_LT(home.error(), 0.01);
}

TEST(ChargeFilter, CountsWhatIsBled) {
    ModelHome home = home_at_half_charge();
    const double before = home.filter.state_of_charge();
    PackReading reading = home.draw(0);
    reading.bled_ah = 2.8;
    home.filter.observe(reading);
    EXPECT_NEAR(before - home.filter.state_of_charge(), 0.01, 0.001);
}

TEST(ChargeFilter, ShrugsOffSingleGlitches) {
    const std::vector<std::function<void(PackReading&)>> glitches{
        [](PackReading& reading) { reading.typical_v = 0; },
        [](PackReading& reading) { reading.typical_v = 3.6; },
        [](PackReading& reading) { reading.typical_v = 65.535; },
        [](PackReading& reading) { reading.highest.voltage_v = 3.65; },
        [](PackReading& reading) { reading.lowest.voltage_v = 2.5; },
        [](PackReading& reading) { reading.current_a = -1000; },
        [](PackReading& reading) { reading.current_a = 1e300; },
        [](PackReading& reading) { reading.temperature_c = -273; },
    };
    ModelHome clean = home_at_half_charge();
    ChargeFilter glitched = clean.filter;
    for (const auto& glitch : glitches) {
        for (int step = 0; step < 7; ++step) {
            PackReading reading = clean.draw(-0.05);
            clean.filter.observe(reading);
            if (step == 3) {
                glitch(reading);
            }
            glitched.observe(reading);
            ASSERT_NEAR(glitched.state_of_charge(), clean.filter.state_of_charge(), 0.001);
            ASSERT_NEAR(glitched.overpotential_v(), clean.filter.overpotential_v(), 0.001);
        }
    }
}

TEST(ChargeFilter, KeepsItsCountAcrossAShortGap) {
    ModelHome home = home_at_half_charge();
    const double before = home.filter.state_of_charge();
    home.filter.skip(1min);
    home.hold(0, 10min);
    EXPECT_NEAR(home.filter.state_of_charge(), before, 0.002);
}

TEST(ChargeFilter, WidensAfterALongGapAndThenTrustsVoltage) {
    for (const auto gap : {std::optional<Duration>(5h), std::optional<Duration>()}) {
        ModelHome home = home_at_half_charge();
        home.filter.skip(gap);
        EXPECT_GT(home.filter.uncertainty(), 0.2);
        home.charge = 0.12;
        home.hold(0, 30min);
        EXPECT_LT(home.error(), 0.05);
    }
}

TEST(ChargeFilter, RecoversFromChargeThatPassedUnmeasured) {
    ModelHome home = home_at_half_charge();
    home.charge = 0.97;
    home.hold(0.1, 1h);
    EXPECT_LT(home.error(), 0.015);
}

TEST(ChargeFilter, CarriesOnFromItsMemory) {
    ModelHome home({.offset_rate = 0.005});
    EXPECT_TRUE(home.filter.restore(ModelHome({}).filter.memory()));
    home.live_for(100h);
    ChargeFilter restarted = ModelHome({}).filter;
    ASSERT_TRUE(restarted.restore(home.filter.memory()));
    EXPECT_DOUBLE_EQ(restarted.uncertainty(), home.filter.uncertainty());
    for (int step = 0; step < 1000; ++step) {
        const PackReading reading = home.live();
        home.filter.observe(reading);
        restarted.observe(reading);
        ASSERT_NEAR(restarted.state_of_charge(), home.filter.state_of_charge(), 0.005);
    }
}

TEST(ChargeFilter, RefusesAnImpossibleMemory) {
    using Memory = ChargeFilter::Memory;
    const std::vector<std::function<void(Memory&)>> damages{
        [](Memory& memory) { memory.state_of_charge = 1.5; },
        [](Memory& memory) { memory.current_offset_a = unknown; },
        [](Memory& memory) { memory.capacity_ah = 0; },
        [](Memory& memory) { memory.covariances.pop_back(); },
        [](Memory& memory) { memory.covariances[1] = 0.5; },
        [](Memory& memory) { memory.hysteresis = 2; },
        [](Memory& memory) { memory.drops_v[0] = -1; },
        [](Memory& memory) { memory.drop_variances.clear(); },
    };
    const Memory sound = home_at_half_charge().filter.memory();
    for (const auto& damage : damages) {
        Memory memory = sound;
        damage(memory);
        ChargeFilter filter = ModelHome({}).filter;
        EXPECT_FALSE(filter.restore(memory));
        EXPECT_FALSE(is_known(filter.state_of_charge()));
    }
}

}  // namespace
}  // namespace cellkeeper
