#include <string>

#include <gmock/gmock.h>

#include "chips/bq76pl455a/driver.hpp"
#include "chips/survey.hpp"
#include "core/device_error.hpp"
#include "sim/cp2102.hpp"
#include "support/rig.hpp"

// The chains beside an inverter, behind real adapters, and with a file that is wrong.
namespace cellkeeper::test::installed_chains {
namespace {

using testing::HasSubstr;

bool pings_fail(const std::string& sent) {
    if (sent.starts_with("P ")) {
        throw DeviceError(DeviceFault::unavailable, "it cannot make that rate");
    }
    return true;
}

class InstalledChains : public testing::TestWithParam<std::string> {};

/// At exactly 100 or 120 Hz every poll meets the same phase, so no scatter gives the ripple away.
TEST_P(InstalledChains, RippleBleedsNoLevelCellAndRaisesNoAlarm) {
    for (const auto& [cells, keys] : {std::pair{6U, ""},
                                      {16U, ""},
                                      {48U, "chips = 4"},
                                      {64U, "poll_interval = 0.25"},
                                      {256U, "balance_delay = 0.01"}}) {
        Rig rig(GetParam(), cells, keys);
        rig.set_voltages({3.45});
        for (const double frequency_hz : {100.0, 100.06, 120.0, 119.63}) {
            rig.simulation.board.ripple() = {.cell_v = 0.02, .frequency_hz = frequency_hz};
            rig.run_for(cells > 48 ? 5s : 18s, [&] {
                ASSERT_EQ(rig.status().wanted, CellSet()) << cells << " at " << frequency_hz;
                ASSERT_EQ(rig.status().sample.alarms, Alarms());
                ASSERT_LT(rig.clock.now() - rig.status().measured_at.value(), 100ms) << "a spike";
            });
        }
    }
}

TEST_P(InstalledChains, AHighCellIsBledAloneUnderRippleAndReadsTrue) {
    Rig rig(GetParam(), 96);
    rig.set_voltages({3.42});
    rig.battery().set_rest_voltage(40, 3.447);
    rig.simulation.board.ripple() = {.cell_v = 0.02};
    ASSERT_TRUE(rig.run_until_bleeding(6s));
    rig.run_for(40s, [&] {
        ASSERT_EQ(rig.status().wanted, CellSet::numbered({41}));
        for (const unsigned cell : {0U, 39U, 40U, 95U}) {
            ASSERT_NEAR(rig.status().sample.cell_voltages_v[cell], rig.battery().voltage_v(cell),
                        0.003);
        }
    });
}

TEST_P(InstalledChains, S7AFileThatLeavesOutCellsIsAnAlarmThatNamesTheChips) {
    for (const auto& [cells, named] :
         {std::pair{185U, "on chip 6, chip 7,"}, {191U, "on chip 12:"}}) {
        Rig rig(GetParam(), 192);
        rig.config = pack_config(GetParam(), cells);
        rig.restart();
        EXPECT_FALSE(rig.run_until_bleeding(5s));
        EXPECT_TRUE(rig.status().sample.alarms.contains(Alarm::implausible_reading));
        EXPECT_THAT(rig.status().problem, HasSubstr(named));
    }
}

TEST_P(InstalledChains, AllPingsGetThroughACp2102) {
    Rig rig(GetParam(), 32);
    sim::Cp2102 adapter(rig.simulation.bus.uart());
    const Hardware& hardware = rig.config.hardware;
    const auto monitor = hardware.part->make_monitor(hardware.setup, adapter, rig.clock);
    monitor->start();
    monitor->measure();
    monitor->bleed(CellSet::numbered({2, 20}));
    ASSERT_EQ(rig.bleeding(), CellSet::numbered({2, 20}));
    const unsigned reconfigurations = rig.chip().reconfigurations();
    monitor->stop();
    EXPECT_EQ(rig.bleeding(), CellSet());
    EXPECT_EQ(rig.chip().reconfigurations(), reconfigurations);
}

TEST_P(InstalledChains, S5NoFailedPingKeepsTheStopFromBeingSent) {
    Rig rig(GetParam(), 32);
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.restart();
    rig.bus.before = pings_fail;
    EXPECT_NO_THROW(rig.monitor->stop());
    EXPECT_EQ(rig.chip().insides().mask, CellSet());
}

TEST_P(InstalledChains, S5BleedingEndsWhenThePartSaysItDoes) {
    Rig rig(GetParam(), 16);
    rig.writes_to_bleed(CellSet::numbered({1}));  // 1.1 s ago
    rig.clock.sleep_for(rig.config.hardware.part->traits().bleed_timer - 1300ms);
    EXPECT_EQ(rig.bleeding(), CellSet::numbered({1}));
    rig.clock.sleep_for(400ms);
    EXPECT_EQ(rig.bleeding(), CellSet());
}

TEST_P(InstalledChains, S5AStartWhosePingsFailStillStopsAnEarlierRun) {
    Rig rig(GetParam(), 32);
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.config.hardware.setup.temperature_limits.max_c = 60;
    rig.restart();
    rig.bus.before = pings_fail;
    EXPECT_THROW(rig.monitor->start(), DeviceError);
    EXPECT_EQ(rig.bleeding(), CellSet());
}

INSTANTIATE_TEST_SUITE_P(Chips, InstalledChains, testing::Values("bq79616", "bq76pl455a"),
                         [](const auto& one) { return one.param; });

std::string start_driver(Rig& rig, bq76pl455a::WakeLine wake_line) {
    const Hardware& hardware = rig.config.hardware;
    return bq76pl455a::Driver(hardware.part->traits(), hardware.setup, wake_line,
                              rig.simulation.bus.uart(), rig.clock)
        .start();
}

TEST(Bq76pl455aShutdown, S6AChainWithAWakeLineOutlastsARestartAndThenShutsDown) {
    Rig rig("bq76pl455a", 32);
    start_driver(rig, bq76pl455a::WakeLine::wired);
    rig.clock.sleep_for(59min);
    EXPECT_THAT(start_driver(rig, bq76pl455a::WakeLine::wired), testing::EndsWith("already right"));
    rig.clock.sleep_for(61min);
    EXPECT_EQ(rig.chain().supply_current_a(0) + rig.chain().supply_current_a(1), 44e-6);
    EXPECT_THAT(start_driver(rig, bq76pl455a::WakeLine::wired), HasSubstr("woken"));
}

TEST(Bq76pl455aShutdown, AChainThatNothingCouldWakeStaysAwakeAndSaysSo) {
    Rig rig("bq76pl455a", 32);
    EXPECT_THAT(start_driver(rig, bq76pl455a::WakeLine::absent), HasSubstr("never shuts down"));
    rig.clock.sleep_for(24h);
    EXPECT_FALSE(rig.chip().insides().shut_down);
}

TEST(Bq76pl455aShutdown, AProbeLeavesTheTimerRunning) {
    Rig rig("bq76pl455a", 32);
    take_inventory({.family = "BQ76PL455A"}, rig.simulation.bus, rig.clock);
    rig.excuse_violations();  // for asking chips that are not there
    rig.clock.sleep_for(61min);
    EXPECT_EQ(rig.chain().supply_current_a(0) + rig.chain().supply_current_a(1), 44e-6);
}

}  // namespace
}  // namespace cellkeeper::test::installed_chains
