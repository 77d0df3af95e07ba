#include "limiter_fixture.hpp"

namespace cellkeeper {
namespace {

using RideThrough = Limiter;

TEST_F(RideThrough, S9HoldsMidRangeLimitsForItsTimeAndNoLonger) {
    const ChargeLimits before = after(2min);
    EXPECT_EQ(before.valid_for_s(), 60);
    const ChargeLimits held = without_chip_for(59s);
    EXPECT_TRUE(held.is_held);
    EXPECT_EQ(held.charge.current_a, 50);
    EXPECT_EQ(held.discharge.current_a, 100);
    EXPECT_EQ(held.charge_voltage_v, before.charge_voltage_v);
    EXPECT_NEAR(held.valid_for_s(), 1, 0.01);

    EXPECT_FALSE(without_chip_for(1010ms).is_held);
    expect_stopped();
}

TEST_F(RideThrough, S9NeverRisesAndCarriesOnWhereItWas) {
    const double rising_a = after(20s).charge.current_a;
    limiter.set_settings(limits_from("charge_current = 200\ndischarge_current = 400"));
    const ChargeLimits held = without_chip_for(30s);
    EXPECT_LE(held.charge.current_a, rising_a);
    EXPECT_EQ(held.discharge.current_a, 100);
    EXPECT_GT(after(1s).discharge.current_a, 100);
}

TEST_F(RideThrough, S9HoldsOnlyADirectionWhoseBoundsAreFar) {
    struct Case {
        double cell_v;
        double sensor_c;
        double state_of_charge;
        bool holds_charge;
        bool holds_discharge;
    };
    for (const Case& each : std::initializer_list<Case>{{3.47, 25, unknown, false, true},
                                                        {3.02, 25, unknown, true, false},
                                                        {3.3, 4, unknown, false, true},
                                                        {3.3, 51, unknown, false, false},
                                                        {3.38, 25, 0.999, false, true},
                                                        {3.2, 25, 0.002, true, false}}) {
        status.sample.cell_voltages_v[2] = each.cell_v;
        status.estimate.state_of_charge = each.state_of_charge;
        with_sensor(each.sensor_c);
        const ChargeLimits held = without_chip_for(10s);
        EXPECT_EQ(held.charge.current_a > 0, each.holds_charge) << each.cell_v << each.sensor_c;
        EXPECT_EQ(held.discharge.current_a > 0, each.holds_discharge) << each.cell_v;
    }
}

TEST_F(RideThrough, S9ATripOrAReadingPastABoundEndsItForGood) {
    const PackStatus good = status;
    for (const auto worsen : std::initializer_list<void (*)(Sample&)>{
             [](Sample& bad) { bad.alarms.insert(Alarm::discharge_overcurrent); },
             [](Sample& bad) { bad.alarms.insert(Alarm::chip_fault); },
             [](Sample& bad) { bad.cell_voltages_v[0] = 2.85; },
             [](Sample& bad) { bad.temperatures_c[0] = 60; }}) {
        status = good;
        after(2min);
        status.sample.alarms = {Alarm::thermistor_failed};
        status.sample.temperatures_c[1] = unknown;
        ASSERT_EQ(after(5s).discharge.current_a, 100);
        worsen(status.sample);
        EXPECT_EQ(after(1s).discharge.current_a, 0);
        EXPECT_EQ(without_chip_for(40s).discharge.current_a, 0);
    }
}

TEST_F(RideThrough, ARestartChangesNothingForAFloatingPack) {
    charge_until_floating();
    const ChargeLimits before = limiter.limits();
    restart_after(8s);
    for (const ChargeLimits& limits : {ChargeLimits(limiter.limits()), after(1s)}) {
        EXPECT_EQ(limits.stage, Stage::floating);
        EXPECT_EQ(limits.charge_voltage_v, before.charge_voltage_v);
        EXPECT_EQ(limits.charge.current_a, before.charge.current_a);
        EXPECT_EQ(limits.discharge.current_a, before.discharge.current_a);
    }
}

TEST_F(RideThrough, S9RestartsDoNotRenewItAndARebootKeepsOnlyTheStage) {
    charge_until_floating();
    restart_after(25s);
    restart_after(25s);
    EXPECT_TRUE(limiter.limits().is_held);
    restart_after(25s);
    expect_stopped();

    after(2min);
    restart_after(std::nullopt);
    expect_stopped();
    EXPECT_EQ(after(1s).stage, Stage::floating);
}

TEST_F(RideThrough, RefusesAnImpossibleMemory) {
    after(2min);
    for (const double value : {unknown, -1.0, 7.0}) {
        LimiterMemory memory = limiter.memory();
        memory.discharge.share = value;
        EXPECT_FALSE(limiter.restore(memory, 1s));
        memory = limiter.memory();
        memory.voltage.limit_v = value;
        EXPECT_FALSE(limiter.restore(memory, 1s));
    }
}

}  // namespace
}  // namespace cellkeeper
