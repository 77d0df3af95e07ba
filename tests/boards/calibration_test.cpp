// The owner's corrections, a reversed shunt, and the names of chemistries.

#include <cmath>
#include <functional>

#include <gmock/gmock.h>

#include "control/polarity_watch.hpp"
#include "protection/review.hpp"
#include "real_board.hpp"
#include "sim/random.hpp"
#include "support/config_files.hpp"

namespace cellkeeper::test {
namespace {

TEST(Calibration, UndoesTheBoardsErrors) {
    for (const char* chip : {"bq76907", "bq76952", "bq76920"}) {
        Rig rig(chip, 4,
                "invert_current = true\ncalibration = { current_gain = 0.95, current_offset = '190 "
                "mA', cell_offsets = [0, '-12 mV', 0, '5 mV'] }");
        level_cells(rig);
        rig.faults() = {.cell_errors_v = {{1, 0.012}, {3, -0.005}},
                        .shunt_gain = -1 / 0.95,
                        .shunt_offset_v = 0.0002};
        rig.battery().set_current(5);
        rig.run_for(10s);
        EXPECT_NEAR(rig.status().sample.current_a, 5, 0.02) << chip;
        EXPECT_NEAR(rig.monitor->measure_current_a(), 5, 0.02) << chip;
        EXPECT_THAT(rig.status().sample.cell_voltages_v,
                    testing::Each(DoubleNear(rig.battery().voltage_v(0), 0.0015)));
    }
}

TEST(Calibration, WithSwappedLeadsNamesTheTrueDirectionAndWarnsOfTheTrips) {
    Rig rig("bq76952", 16, "invert_current = true\nprotection.derive = true");
    level_cells(rig);
    rig.faults().shunt_gain = -1;
    rig.battery().set_current(-120);
    rig.run_for(5s);
    EXPECT_EQ(rig.status().sample.alarms, Alarms{Alarm::discharge_overcurrent});
    EXPECT_THAT(review_trips(rig.status().trips.value_or(Trips{}), rig.config.rating()),
                ElementsAre(HasSubstr("wrong direction")));
}

TEST(Calibration, WithSwappedLeadsAnOvervoltageTripStillEndsTheCharge) {
    for (const char* chip : {"bq76907", "bq76952"}) {
        Rig rig(chip, 4, "invert_current = true\n" + derived_and_on + "cell_overvoltage = 3.45");
        rig.faults().shunt_gain = -1;
        rig.set_voltages({3.5});
        rig.run_for(10s);
        rig.battery().set_current(20);
        rig.run_for(10s, [&] { ASSERT_EQ(rig.battery().current_a(), 0) << chip; });
        level_cells(rig);
        rig.run_for(30s);
        ASSERT_EQ(rig.battery().current_a(), 20) << chip;
        rig.set_voltages({3.5});  // this time with the current flowing
        rig.run_for(5s);
        rig.run_for(10s, [&] { ASSERT_EQ(rig.battery().current_a(), 0) << chip; });
    }
}

TEST(Calibration, RefusesWhatCannotBeRight) {
    EXPECT_THAT(problems_of(minimal_file + "calibration.cell_offsets = [0, 0]"),
                HasSubstr("2 listed for 4 cells"));
    EXPECT_THAT(problems_of(minimal_file + "calibration.cell_offsets = [0, 0, 12, 0]"),
                HasSubstr(R"(did you mean "12 mV")"));
    EXPECT_THAT(problems_of(minimal_file + "calibration.current_gain = -1"), HasSubstr("0.5 to 2"));
    EXPECT_THAT(problems_of(replaced(replaced(minimal_file, "bq76907", "bq79616"), "= 4", "= 16") +
                            "invert_current = true"),
                HasSubstr("measures no current"));
}

TEST(Chemistry, TakesItsUsualSpellings) {
    using enum Chemistry;
    for (const auto& [name, chemistry] : {std::pair{"LiFePO4", lfp},
                                          {"LiFePO₄", lfp},
                                          {"Lithium iron phosphate", lfp},
                                          {"LFP", lfp},
                                          {"Li-NMC", nmc},
                                          {"NCM 811", nmc},
                                          {"LiNiMnCoO2", nmc},
                                          {"LiNiCoAlO2", nca},
                                          {"Li4Ti5O12", lto},
                                          {"lithium-titanate", lto}}) {
        EXPECT_EQ(pack_of(replaced(minimal_file, "lfp", name)).hardware.chemistry, chemistry)
            << name;
    }
    for (const char* other : {"Li-ion", "LiPo", "LMFP", "LiCoO2", ""}) {
        EXPECT_THAT(problems_of(replaced(minimal_file, "lfp", other)), HasSubstr("is not one of"))
            << other;
    }
}

TEST(ReversedShunt, IsNoticedFromAFewStepsOfTheLoadUnlessItIsCorrected) {
    for (const bool swapped : {false, true}) {
        for (const bool inverted : {false, true}) {
            Rig rig("bq76952", 16,
                    std::string(inverted ? "invert_current = true\n" : "") +
                        "protection.derive = true");
            level_cells(rig);
            rig.faults().shunt_gain = swapped ? -1 : 1;
            for (const double current_a : {0, -30, 0, -40, -5, 30}) {
                rig.battery().set_current(current_a);
                rig.run_for(10s);
            }
            EXPECT_EQ(rig.status().sample.alarms.contains(Alarm::current_reversed),
                      swapped != inverted);
            EXPECT_EQ(rig.status().problem.contains("invert_current"), swapped != inverted);
        }
    }
}

/// Whether it is ever reported in an hour of one reading a second, for a pack of 100 Ah.
bool is_reported(const std::function<PolarityWatch::Reading(double time_s)>& reading_at) {
    PolarityWatch watch(100);
    for (int second = 0; second < 3600 && !watch.looks_reversed(); ++second) {
        PolarityWatch::Reading reading = reading_at(second);
        reading.at = Instant(1s * second);
        watch.observe(reading);
    }
    return watch.looks_reversed();
}

TEST(ReversedShunt, IsNoticedUnderASteadyCurrent) {
    EXPECT_TRUE(is_reported([](double time_s) {
        return PolarityWatch::Reading{.cell_v = 3.35 + 2e-5 * time_s, .current_a = -20};
    }));
    EXPECT_TRUE(is_reported([](double time_s) {
        return PolarityWatch::Reading{.cell_v = 3.2 - 2e-5 * time_s, .current_a = 20};
    }));
}

TEST(ReversedShunt, IsNotSeenInCellsThatRecoverOrWarmUp) {
    using Reading = PolarityWatch::Reading;
    EXPECT_FALSE(is_reported([](double time_s) {  // from a charge that fades with the sun
        const double current_a = 50 * (1 - time_s / 3600);
        return Reading{.cell_v = 3.33 + 0.0015 * current_a, .current_a = current_a};
    }));
    EXPECT_FALSE(is_reported([](double time_s) {  // from a heavy load, near empty
        return time_s < 60
                   ? Reading{.cell_v = 2.6, .current_a = -100}
                   : Reading{.cell_v = 3.1 - 0.4 * std::exp((60 - time_s) / 300), .current_a = -10};
    }));
    EXPECT_FALSE(
        is_reported([](double time_s) {  // from one that ended just before the service started
            return Reading{.cell_v = 3.1 - 0.1 * std::exp(-time_s / 300), .current_a = -10};
        }));
    EXPECT_FALSE(is_reported([](double time_s) {
        return Reading{
            .cell_v = 2.9 + 5e-5 * time_s, .current_a = -50, .temperature_c = -15 + time_s / 240};
    }));
}

TEST(ReversedShunt, IsNotSeenInABusyHouseWithRippleAndALateCurrent) {
    for (std::uint32_t seed = 0; seed < 50; ++seed) {
        sim::Random random(seed, sim::Random::Stream::sensors);
        double current_a = 0;
        EXPECT_FALSE(is_reported([&](double /*time_s*/) {
            const double late_a = current_a;
            current_a = random.uniform() < 0.1 ? 160 * (random.uniform() - 0.5) : current_a;
            const double ripple_a = 0.3 * std::abs(current_a) * (2 * random.uniform() - 1);
            return PolarityWatch::Reading{.cell_v = 3.3 + 0.0005 * (current_a + ripple_a),
                                          .current_a = late_a};
        })) << seed;
    }
}

}  // namespace
}  // namespace cellkeeper::test
