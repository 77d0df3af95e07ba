#include <limits>

#include "chips/conformance.hpp"

namespace cellkeeper::test {
namespace {

constexpr auto no_pauses = "[pack.test.policy]\nbleed_time = 600\n";

/// Two polls, and the time that the slowest chip takes to act on a mask.
void expect_stop_within_two_polls(Rig& rig, Reason inhibitor, Duration lag = {}) {
    rig.run_for(lag);
    rig.poll();
    rig.poll();
    EXPECT_TRUE(rig.status().inhibitors.contains(inhibitor)) << name_of(inhibitor);
    rig.clock.sleep_for(1s);
    rig.run_for(40s, [&] { EXPECT_EQ(rig.bleeding(), CellSet()); });
    EXPECT_EQ(rig.status().reasons[1], inhibitor);
}

TEST_P(Conformance, S1BleedingOutlastsTheChipsTimerWithoutAGap) {
    Rig& rig = bleeding_rig(no_pauses);
    rig.run_for(2min, [&] { EXPECT_EQ(rig.bleeding(), cell_2); });
}

TEST_P(Conformance, S1ASlowPollStillKeepsTheChipAlive) {
    Rig& rig = make_rig(std::string("poll_interval = 30\n") + no_pauses);
    ASSERT_TRUE(rig.run_until_bleeding(3min));
    Instant previous = rig.clock.now();
    rig.run_for(2min, [&] {
        EXPECT_LE(rig.clock.now() - std::exchange(previous, rig.clock.now()), 5s);
        EXPECT_EQ(rig.bleeding(), cell_2);
    });
}

TEST_P(Conformance, S1AnImplausibleSampleStopsBleeding) {
    Rig& rig = bleeding_rig(no_pauses);
    rig.faults().cell_errors_v[0] = 1.9;
    expect_stop_within_two_polls(rig, Reason::implausible_reading);
    EXPECT_FALSE(is_known(rig.status().sample.cell_voltages_v[0]));
}

TEST_P(Conformance, S2HeatStopsBleedingUntilWellBelowTheLimit) {
    Rig& rig = bleeding_rig(no_pauses);
    rig.battery().set_temperature(46);
    expect_stop_within_two_polls(rig, Reason::too_hot, GetParam().temperature_lag);
    rig.battery().set_temperature(43);
    EXPECT_FALSE(rig.run_until_bleeding());
    rig.battery().set_temperature(41);
    EXPECT_TRUE(rig.run_until_bleeding());
}

TEST_P(Conformance, S2ColdStopsBleedingUntilWellAboveTheLimit) {
    Rig& rig = bleeding_rig(no_pauses);
    rig.battery().set_temperature(-1);
    expect_stop_within_two_polls(rig, Reason::too_cold, GetParam().temperature_lag);
    rig.battery().set_temperature(2);
    EXPECT_FALSE(rig.run_until_bleeding());
    rig.battery().set_temperature(4);
    EXPECT_TRUE(rig.run_until_bleeding());
}

TEST_P(Conformance, S2AHotDieStopsBleeding) {
    Rig& rig = bleeding_rig(no_pauses);
    rig.faults().die_temperature_c = 72;
    expect_stop_within_two_polls(rig, Reason::die_too_hot, GetParam().temperature_lag);
    rig.faults().die_temperature_c.reset();
    EXPECT_TRUE(rig.run_until_bleeding());
}

TEST_P(Conformance, S2AnOpenOrShortedThermistorStopsBleeding) {
    Rig& rig = bleeding_rig(no_pauses);
    for (const double broken_ohm : {std::numeric_limits<double>::infinity(), 0.0}) {
        rig.faults().thermistors_ohm[rig.config.hardware.setup.thermistors[0].pin] = broken_ohm;
        expect_stop_within_two_polls(rig, Reason::thermistor_failed, GetParam().temperature_lag);
        EXPECT_FALSE(is_known(rig.status().sample.temperatures_c[0]));
        rig.faults().thermistors_ohm.clear();
        EXPECT_TRUE(rig.run_until_bleeding());
    }
}

TEST_P(Conformance, S2ALimitTightenedAtRunTimeIsTheHostsToKeep) {
    Rig& rig = bleeding_rig(no_pauses);
    const unsigned before = rig.chip().reconfigurations();
    rig.config.policy.max_temperature_c = 20;
    rig.controller->set_policy(rig.config.policy);
    expect_stop_within_two_polls(rig, Reason::too_hot);
    EXPECT_EQ(rig.chip().reconfigurations(), before);
}

TEST_P(Conformance, S3ARequestForAllCellsIsSpacedAndEachGetsATurn) {
    Rig& rig = make_rig("[pack.test.policy]\nmax_cells = 2");
    rig.request(CellSet::from_mask((1U << GetParam().cells) - 1));
    CellSet served;
    rig.bus.before = [&](const std::string&) {
        const auto numbers = rig.bleeding().numbers();
        EXPECT_LE(numbers.size(), 2U);
        EXPECT_TRUE(numbers.size() < 2 || numbers[1] - numbers[0] > rig.config.policy.min_gap);
        for (const std::uint32_t number : numbers) {
            served.insert(number - 1);
        }
        return true;
    };
    rig.run_for(2min);
    EXPECT_EQ(served.size(), GetParam().cells);
}

TEST_P(Conformance, S4ACellBelowTheFloorDoesNotBleedEvenOnRequest) {
    Rig& rig = make_rig();
    rig.set_voltages({3.19, 3.3});
    rig.request(CellSet::numbered({1}));
    EXPECT_FALSE(rig.run_until_bleeding());
    EXPECT_EQ(rig.status().reasons[0], Reason::below_floor);
}

TEST_P(Conformance, S4ALooseTapIsAnAlarmAndNotImbalance) {
    Rig& rig = bleeding_rig(no_pauses);
    rig.faults().cell_errors_v = {{1, 0.35}, {2, -0.35}};
    expect_stop_within_two_polls(rig, Reason::wiring);
    EXPECT_TRUE(rig.status().sample.alarms.contains(Alarm::wiring));
}

TEST_P(Conformance, S5ShuttingDownStopsBleeding) {
    Rig& rig = bleeding_rig();
    rig.controller->shut_down();
    EXPECT_EQ(rig.bleeding(), CellSet());
}

TEST_P(Conformance, S5AFreshDriverStopsWhatACrashLeftWithoutConfiguring) {
    Rig& rig = bleeding_rig();
    const unsigned before = rig.chip().reconfigurations();
    rig.restart();
    rig.monitor->stop();
    EXPECT_EQ(rig.bleeding(), CellSet());
    EXPECT_EQ(rig.chip().reconfigurations(), before);
}

TEST_P(Conformance, TheBledChargeIsWhatTheCellLost) {
    Rig& rig = make_rig();
    rig.set_voltages({3.30});
    const double before = rig.battery().state_of_charge(1);
    rig.request(cell_2, 10min);
    rig.run_for(11min);
    const double lost_ah = (before - rig.battery().state_of_charge(1)) * 100;
    EXPECT_GT(lost_ah, 0);
    EXPECT_NEAR(rig.status().bled_ah[1], lost_ah, 0.05 * lost_ah);
    EXPECT_EQ(rig.status().bled_ah[0], 0);
}

}  // namespace
}  // namespace cellkeeper::test
