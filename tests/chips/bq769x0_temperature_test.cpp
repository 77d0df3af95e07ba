// The BQ769x0's thermistors and dies share registers, and its upper groups change over late.

#include <cmath>
#include <string>
#include <utility>

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/rig.hpp"

namespace cellkeeper::test::bq769x0_temperatures {
namespace {

using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;

/// Returns how long the first sample has taken.
Duration run_until_sampled(Rig& rig) {
    const Instant began = rig.clock.now();
    EXPECT_TRUE(rig.run_until([&] { return !rig.status().sample.cell_voltages_v.empty(); }));
    return rig.clock.now() - began;
}

TEST(Bq769x0Temperatures, NeitherKindIsTakenForTheOtherAtAnyPollInterval) {
    for (const char* pins : {R"("ts1")", R"("ts2")", R"("ts1", "ts2", "ts3")"}) {
        for (const double interval_s : {0.25, 0.9, 1.0, 2.24, 2.7, 4.0, 4.4, 10.0}) {
            const std::string keys =
                fmt::format("thermistors = [{}]\npoll_interval = {}", pins, interval_s);
            SCOPED_TRACE(keys);
            Rig rig("bq76940", 15, keys);

            rig.battery().set_temperature(48);
            rig.faults().die_temperature_c = 60;
            run_until_sampled(rig);
            rig.run_for(2min, [&] {
                const Sample& sample = rig.status().sample;
                ASSERT_FALSE(sample.temperatures_c.empty());
                ASSERT_THAT(sample.temperatures_c, Each(DoubleNear(48, 0.2)));
                ASSERT_NEAR(sample.die_temperature_c, 60, 0.2);
            });
        }
    }
}

TEST(Bq769x0Temperatures, OnlyAThermistorOnAnUpperGroupDelaysTheFirstSample) {
    Rig base("bq76940", 15, R"(thermistors = ["ts1"])");
    EXPECT_LT(run_until_sampled(base), 5500ms);
    Rig upper("bq76940", 15, R"(thermistors = ["ts3"])");
    EXPECT_LT(run_until_sampled(upper), 7500ms);
}

TEST(Bq769x0Temperatures, ThermistorsThatWereSelectedBeforeTheStartAreNotTakenForDies) {
    for (const Duration run_time : {12s, 13s}) {  // both halves of the chip's period
        Rig rig("bq76940", 15, R"(thermistors = ["ts3"])");
        rig.faults().thermistors_ohm["ts3"] = 2000;
        rig.run_for(run_time);
        rig.config.hardware.setup.thermistors.clear();
        rig.restart();
        run_until_sampled(rig);
        EXPECT_NEAR(rig.status().sample.die_temperature_c, 25, 1);
        rig.run_for(10s, [&] { EXPECT_NEAR(rig.status().sample.die_temperature_c, 25, 1); });
    }
}

TEST(Bq769x0Temperatures, ThermistorsOnTheBoardAreNotCells) {
    PackConfig config = pack_config("bq76940", 15, R"(thermistors = ["ts1"])");
    config.hardware.setup.board_thermistors = {{.pin = "ts2", .place = ThermistorPlace::fets},
                                               {.pin = "ts3", .place = ThermistorPlace::shunt}};
    Rig rig(std::move(config));
    rig.faults().thermistors_ohm = {{"ts2", 2981}, {"ts3", 5759}};
    run_until_sampled(rig);
    EXPECT_THAT(rig.status().sample.temperatures_c, ElementsAre(DoubleNear(25, 0.2)));
    EXPECT_NEAR(rig.status().sample.fet_temperature_c, 60, 0.2);
    EXPECT_NEAR(rig.status().sample.shunt_temperature_c, 40, 0.2);
}

TEST(Bq769x0Temperatures, TheHottestFetThatCanBeReadCounts) {
    PackConfig config = pack_config("bq76940", 15, "thermistors = []");
    for (const char* pin : {"ts1", "ts2", "ts3"}) {
        config.hardware.setup.board_thermistors.push_back(
            {.pin = pin, .place = ThermistorPlace::fets});
    }
    Rig rig(std::move(config));
    rig.faults().thermistors_ohm = {{"ts1", 2981}, {"ts2", 5759}, {"ts3", 0}};
    run_until_sampled(rig);
    EXPECT_TRUE(rig.status().sample.temperatures_c.empty());
    EXPECT_NEAR(rig.status().sample.fet_temperature_c, 60, 0.2);
    EXPECT_TRUE(std::isnan(rig.status().sample.shunt_temperature_c));
}

}  // namespace
}  // namespace cellkeeper::test::bq769x0_temperatures
