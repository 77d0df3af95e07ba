#include <algorithm>
#include <deque>

#include <gmock/gmock.h>

#include "limiter_fixture.hpp"
#include "sim/battery.hpp"

namespace cellkeeper {
namespace {

TEST(LimitsTable, RefusesWhatIsUnsafeOrContradictory) {
    const auto refuses = [](const std::string& keys, const char* words,
                            const std::string& pack_keys = "") {
        EXPECT_THAT([&] { limits_from(keys, "lfp", pack_keys); },
                    testing::ThrowsMessage<ConfigError>(testing::HasSubstr(words)));
    };
    refuses("charge_current = 50", "discharge_current is missing");
    refuses("charge_current = 5\ndischarge_current = -5", "outside the allowed range");
    refuses(two_currents + "charge_voltage = 14", "outside the allowed range");
    refuses(two_currents + "charge_min_temperature = -1", "outside the allowed range");
    refuses(two_currents + "charge_voltage = 3.6", "20 mV below high_cell_voltage");
    refuses(two_currents + "charge_max_temperature = 5", "below charge_max_temperature");
    refuses(two_currents + "flaot_voltage = 3.4", "did you mean float_voltage?");
    refuses(two_currents, "fit a thermistor", "thermistors = []");
    refuses(two_currents, "poll_interval to 5 s", "poll_interval = 6");
    refuses(two_currents, "below protection.cell_overvoltage", "protection.cell_overvoltage = 3.6");
    refuses(two_currents, "trips at 50 A", "protection.charge_overcurrent = 50");
    EXPECT_EQ(limits_from(two_currents + "charge_min_temperature = -25", "lto").charge_min_c, -25);
}

TEST_F(Limiter, StartsAtZeroAndThenThrottlesNoRunningInverter) {
    expect_stopped();
    EXPECT_EQ(after(1s).discharge.current_a, 100);
    EXPECT_EQ(after(29s).charge.current_a, 25);
    EXPECT_EQ(after(1min).charge.current_a, 50);
    EXPECT_EQ(limiter.limits().charge.reason, "");
    with_cell(2.8);
    status.sample.cell_voltages_v[2] = 3.3;
    EXPECT_EQ(after(5s).discharge.current_a, 50);
}

TEST_F(Limiter, WithoutARideThroughStopsAtOnceOnMissingOrOldData) {
    limiter.set_settings(limits_from(two_currents + "ride_through = 0"));
    const PackStatus good = status;
    for (const auto spoil : std::initializer_list<void (*)(PackStatus&)>{
             [](PackStatus& bad) { bad.lose_contact("hung"); },
             [](PackStatus& bad) { bad.state = PackState::starting; },
             [](PackStatus& bad) { *bad.measured_at -= 11s; },
             [](PackStatus& bad) { bad.sample.cell_voltages_v[1] = unknown; },
             [](PackStatus& bad) { bad.sample.temperatures_c[1] = unknown; },
             [](PackStatus& bad) { bad.sample.temperatures_c.clear(); },
             [](PackStatus& bad) { bad.sample.current_a = unknown; }}) {
        status = good;
        ASSERT_EQ(after(2min).charge.current_a, 50);
        spoil(status);
        limiter.update(status, now);
        expect_stopped();
    }
}

TEST_F(Limiter, APackWithoutACurrentSensorStillGetsItsLimits) {
    status.sample.current_a = unknown;
    limiter = {limits_from(two_currents), {Chemistry::lfp, 4, 100, false}};
    EXPECT_EQ(after(2min).charge.current_a, 50);
    EXPECT_EQ(with_cell(3.65).charge.current_a, 0);
}

TEST_F(Limiter, EachAlarmStopsWhatItShould) {
    limiter.set_settings(limits_from(two_currents + "ride_through = 0"));
    using enum Alarm;
    const Alarms may_charge{cell_undervoltage, discharge_overcurrent, cell_low,
                            cell_self_discharge};
    const Alarms may_discharge{cell_overvoltage, charge_overcurrent, undertemperature, cell_low,
                               cell_self_discharge};
    for (int code = 0; code <= std::to_underlying(communication); ++code) {
        const auto alarm = static_cast<Alarm>(code);
        status.sample.alarms = {};
        after(2min);
        status.sample.alarms = {alarm};
        const ChargeLimits limits = after(1s);
        EXPECT_EQ(limits.charge.current_a, may_charge.contains(alarm) ? 50 : 0) << name_of(alarm);
        EXPECT_EQ(limits.discharge.current_a, may_discharge.contains(alarm) ? 100 : 0)
            << name_of(alarm);
    }
}

TEST_F(Limiter, RestsAfterAnAlarm) {
    status.sample.alarms = {Alarm::short_circuit};
    after(1s);
    status.sample.alarms = {};
    EXPECT_EQ(after(29s).discharge.current_a, 0);
    EXPECT_GT(after(2s).discharge.current_a, 0);
}

TEST_F(Limiter, TapersByCellWithHysteresis) {
    EXPECT_EQ(with_cell(3.4).charge.current_a, 50);
    EXPECT_EQ(with_cell(3.55).charge.current_a, 12.5);
    EXPECT_EQ(with_cell(3.6).charge.current_a, 0);
    EXPECT_EQ(with_cell(3.55).charge.current_a, 0);
    EXPECT_EQ(with_cell(3.48).charge.current_a, 30);

    EXPECT_EQ(with_cell(2.95).discharge.current_a, 25);
    EXPECT_EQ(with_cell(2.9).discharge.current_a, 0);
    EXPECT_EQ(with_cell(2.95).discharge.current_a, 0);
    EXPECT_EQ(with_cell(3.02).discharge.current_a, 60);

    EXPECT_EQ(with_cell(2.4).charge.current_a, 5);
    EXPECT_EQ(with_cell(1.9).charge.current_a, 0);
}

TEST_F(Limiter, ABleedersSagEarnsNoMoreCharge) {
    const ChargeLimits before = with_cell(3.55);
    status.sample.bleeding.insert(2);
    EXPECT_EQ(with_cell(3.5).charge.current_a, before.charge.current_a);
    EXPECT_LE(limiter.limits().charge_voltage_v, before.charge_voltage_v);
    status.sample.bleeding = {};
    EXPECT_EQ(with_cell(3.5).charge.current_a, 25);
}

TEST_F(Limiter, TapersByTemperatureWithHysteresis) {
    EXPECT_EQ(with_sensor(5).charge.current_a, 25);
    EXPECT_EQ(with_sensor(0).charge.current_a, 0);
    EXPECT_EQ(limiter.limits().discharge.current_a, 100);
    EXPECT_EQ(with_sensor(2).charge.current_a, 0);
    EXPECT_EQ(with_sensor(4).charge.current_a, 20);
    EXPECT_EQ(with_sensor(-20).discharge.current_a, 0);
    EXPECT_EQ(with_sensor(50).charge.current_a, 0);
    EXPECT_EQ(limiter.limits().discharge.current_a, 50);
    EXPECT_EQ(with_sensor(55).discharge.current_a, 0);
}

TEST_F(Limiter, HoldsForTheBalancerButNotForEverAndFloatsUntilDischarged) {
    status.sample.cell_voltages_v.assign(4, 3.5);
    status.wanted.insert(1);
    EXPECT_EQ(after(119min).charge_voltage_v, 14);
    EXPECT_EQ(after(2min).stage, Stage::floating);
    EXPECT_EQ(after(10min).charge_voltage_v, 13.4);

    status.sample.cell_voltages_v.assign(4, 3.29);
    EXPECT_EQ(after(50s).stage, Stage::floating);
    EXPECT_EQ(after(20s).stage, Stage::charging);

    status.sample.cell_voltages_v.assign(4, 3.5);
    status.wanted = {};
    EXPECT_EQ(after(9min).stage, Stage::holding);
    EXPECT_EQ(after(2min).stage, Stage::floating);
}

TEST_F(Limiter, ACellThatBleedsOnIsStillJudgedByItsPresentReading) {
    for (const Duration poll : {1s, 5s}) {
        status.sample.bleeding = {};
        set_cells(3.4);
        ASSERT_EQ(with_cell(3.6).charge.current_a, 0);
        status.sample.bleeding.insert(2);
        with_cell(3.58);
        set_cells(3.29);
        for (int count = 0; count < 100; ++count) {
            status.measured_at = now += poll;
            limiter.update(status, now);
        }
        EXPECT_EQ(limiter.limits().charge.current_a, 50);
        EXPECT_GT(limiter.limits().charge_voltage_v, 4 * 3.35);
    }
}

TEST_F(Limiter, TheVoltageNeverStepsBelowAFullPack) {
    const PackStatus good = status;
    for (const auto trouble : std::initializer_list<void (*)(PackStatus&)>{
             [](PackStatus& done) { done.wanted = {}; },
             [](PackStatus& bad) { bad.lose_contact("hung"); },
             [](PackStatus& bad) { bad.sample.temperatures_c[0] = -1; },
             [](PackStatus& bad) { bad.sample.alarms = {Alarm::charge_overcurrent}; }}) {
        limiter = {limits_from(two_currents), {Chemistry::lfp, 4, 100}, now};
        status = good;
        set_cells(3.5);
        status.wanted.insert(0);
        double last_v = after(2min).charge_voltage_v;
        ASSERT_EQ(last_v, 14);
        trouble(status);
        for (int second = 0; second < 1300; ++second) {
            const double voltage_v = after(1s).charge_voltage_v;
            ASSERT_LT(std::exchange(last_v, voltage_v) - voltage_v, 0.011) << second;
        }
        EXPECT_EQ(last_v, 13.4);
    }
}

TEST_F(Limiter, FloatEndsByTheStateOfChargeAndNotByASag) {
    status.estimate.state_of_charge = 0.995;
    charge_until_floating();
    set_cells(3.25);
    status.sample.current_a = -80;
    EXPECT_EQ(after(3min).stage, Stage::floating);

    set_cells(3.33);
    status.sample.current_a = -2;
    status.estimate.state_of_charge = 0.95;
    EXPECT_EQ(after(1h).stage, Stage::floating);
    status.estimate.state_of_charge = 0.94;
    EXPECT_EQ(after(1s).stage, Stage::charging);
    EXPECT_EQ(limiter.limits().charge_voltage_v, 13.76) << "as far as the highest cell allows";
}

TEST_F(Limiter, WithoutAStateOfChargeFloatOutlastsASagAndEndsWithinADay) {
    charge_until_floating();
    set_cells(3.25);
    status.sample.current_a = -80;
    EXPECT_EQ(after(3min).stage, Stage::floating);
    set_cells(3.33);
    LimiterMemory nearly_a_day = limiter.memory();
    nearly_a_day.stage.in_stage_s = 24 * 3600 - 30;
    ASSERT_TRUE(limiter.restore(nearly_a_day, 0s));
    EXPECT_EQ(after(20s).stage, Stage::floating);
    EXPECT_EQ(after(20s).stage, Stage::charging);
}

TEST_F(Limiter, AsksForAFullChargeOnlyWhenOneIsDueAndNeeded) {
    limiter.set_settings(limits_from(two_currents + "full_charge_interval = '10 min'"));
    status.estimate = {.state_of_charge = 0.6, .uncertainty = 0.02, .excess_known = true};
    EXPECT_FALSE(after(15min).wants_full_charge);
    status.estimate.cells = {{.excess_ah = 2, .allowance_ah = 0}};
    EXPECT_TRUE(after(1s).wants_full_charge);
    status.estimate.cells = {};
    charge_until_floating();
    EXPECT_FALSE(limiter.limits().wants_full_charge);
    status.estimate.uncertainty = 0.06;
    EXPECT_TRUE(after(1s).wants_full_charge);
    EXPECT_EQ(limiter.limits().stage, Stage::charging);
}

TEST_F(Limiter, AsksForAChargeFromBelowTheBoundUntilWellAboveIt) {
    EXPECT_FALSE(with_cell(2.91).wants_charge);
    EXPECT_TRUE(with_cell(2.88).wants_charge);
    EXPECT_TRUE(with_cell(3.05).wants_charge);
    EXPECT_FALSE(with_cell(3.15).wants_charge);
}

TEST_F(Limiter, WarnsNearABoundButNotAtTheEndOfAnOrdinaryCharge) {
    after(1s);
    EXPECT_EQ(with_cell(3.51).cuts, Cuts());
    EXPECT_EQ(with_cell(3.56).cuts, Cuts{Cut::high_cell});
    EXPECT_EQ(with_cell(2.98).cuts, Cuts{Cut::low_cell});
    with_cell(3.3);
    EXPECT_EQ(with_sensor(4).cuts, Cuts{Cut::charge_cold});
    EXPECT_EQ(with_sensor(52).cuts, (Cuts{Cut::charge_hot, Cut::discharge_hot}));
}

TEST_F(Limiter, AnOpenFetOrABlockStopsThatDirection) {
    status.sample.charge_fet_on = true;
    status.sample.discharge_fet_on = false;
    EXPECT_EQ(after(2min).discharge.current_a, 100) << "these FETs are in no path";

    limiter = {limits_from(two_currents), {Chemistry::lfp, 4, 100, true, true}, now};
    EXPECT_EQ(after(2min).discharge.current_a, 0);
    EXPECT_TRUE(limiter.limits().discharge.is_cut_off);
    EXPECT_EQ(limiter.limits().charge.current_a, 50);
    status.sample.current_a = -10;
    EXPECT_FALSE(after(1s).discharge.is_cut_off) << "it is welded";

    limiter.set_orders({.blocks_charge = true});
    EXPECT_EQ(after(1s).charge.current_a, 0);
}

/// A pack with one cell far ahead, and a charger that hears of the limits three polls late.
struct ChargerLoop {
    explicit ChargerLoop(const ChemistryTraits& traits)
        : settings(limits_from(two_currents, std::string(traits.name))),
          limiter(settings, {traits.chemistry, 4, 100}),
          battery(sim::realistic_cell(traits.chemistry), 100,
                  std::vector<sim::CellTraits>{{100, 0.6}, {100, 0.7}, {100, 0.6}, {100, 0.58}}) {}

    [[nodiscard]] double charger_current_a(double most_a) const {
        double least_a = 0;
        for (int halving = 0; halving < 12; ++halving) {
            const double tried_a = (least_a + most_a) / 2;
            const bool too_high =
                battery.voltages_after(step, tried_a).sum_v > heard.front().charge_voltage_v;
            (too_high ? most_a : least_a) = tried_a;
        }
        return least_a;
    }

    void run(double current_a) {
        battery.set_current(current_a);
        battery.run(step, std::vector(4, 0.0));
        PackStatus status(4);
        status.state = PackState::online;
        status.measured_at = now += step;
        status.sample = {.current_a = battery.current_a(), .temperatures_c = {25}};
        for (std::size_t cell = 0; cell < 4; ++cell) {
            status.sample.cell_voltages_v.push_back(battery.voltage_v(cell));
        }
        limiter.update(status, now);
        heard.pop_front();
        heard.push_back(limiter.limits());
        highest_v = std::max(highest_v, battery.voltages().highest_v);
        lowest_v = std::min(lowest_v, battery.voltages().lowest_v);
    }

    static constexpr Duration step = 2s;
    LimitSettings settings;
    ChargeLimiter limiter;
    sim::Battery battery;
    std::deque<ChargeLimits> heard{3, limiter.limits()};
    Instant now;
    double highest_v = 0;
    double lowest_v = 5;
};

TEST(ClosedLoop, NoCellLeavesItsBoundsInAFullCycle) {
    for (const ChemistryTraits& traits : chemistries()) {
        SCOPED_TRACE(traits.name);
        ChargerLoop loop(traits);
        while (loop.limiter.limits().stage != Stage::floating && loop.now < Instant(4h)) {
            loop.run(loop.charger_current_a(loop.heard.front().charge.current_a));
        }
        EXPECT_EQ(loop.limiter.limits().stage, Stage::floating);
        EXPECT_GT(loop.battery.state_of_charge(1), 0.88);
        EXPECT_LT(loop.highest_v, loop.settings.high_cell_v);

        while (loop.heard.front().discharge.current_a > 0 && loop.now < Instant(8h)) {
            loop.run(-loop.heard.front().discharge.current_a);
        }
        EXPECT_EQ(loop.limiter.limits().discharge.current_a, 0);
        EXPECT_EQ(loop.limiter.limits().stage, Stage::charging);
        EXPECT_LT(loop.battery.state_of_charge(3), 0.1);
        EXPECT_GT(loop.lowest_v, loop.settings.low_cell_v - 0.01);
    }
}

TEST(ClosedLoop, TheVoltageAloneKeepsAHighCellFromOvercharge) {
    for (const ChemistryTraits& traits : chemistries()) {
        ChargerLoop loop(traits);
        while (loop.limiter.limits().stage != Stage::floating && loop.now < Instant(4h)) {
            loop.run(loop.charger_current_a(50));
        }
        EXPECT_GT(loop.battery.state_of_charge(1), 0.88) << traits.name;
        EXPECT_LT(loop.highest_v, traits.full_v) << traits.name;
    }
}

}  // namespace
}  // namespace cellkeeper
