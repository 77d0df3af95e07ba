#include <algorithm>
#include <deque>

#include <gmock/gmock.h>

#include "config/load.hpp"
#include "limits/charge_limits.hpp"
#include "sim/battery.hpp"

namespace cellkeeper {
namespace {

const std::string two_currents = "charge_current = 50\ndischarge_current = 100\n";

LimitSettings limits_from(const std::string& keys, const std::string& chemistry = "lfp",
                          const std::string& pack_keys = "") {
    const std::string pack =
        "[pack.a]\nchip = 'bq76907'\ndevice = 'sim'\ncells = 4\ncapacity = 100\nshunt = 0.001\n";
    return parse_config(pack + "chemistry = '" + chemistry + "'\n" + pack_keys +
                            "\n[pack.a.limits]\n" + keys,
                        "f")
        .packs.at(0)
        .limits.value();
}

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

class Limiter : public testing::Test {
protected:
    Limiter() {
        status.state = PackState::online;
        status.sample = {
            .cell_voltages_v = {3.3, 3.3, 3.3, 3.3}, .current_a = 0, .temperatures_c = {25, 25}};
    }

    ChargeLimits after(Duration time) {
        for (const Instant end = now + time; now < end;) {
            status.measured_at = now += 1s;
            limiter.update(status, now);
        }
        return limiter.limits();
    }

    ChargeLimits with_cell(double voltage_v) {
        status.sample.cell_voltages_v[2] = voltage_v;
        return after(2min);
    }

    ChargeLimits with_sensor(double temperature_c) {
        status.sample.temperatures_c[1] = temperature_c;
        return after(2min);
    }

    void expect_stopped() const {
        EXPECT_EQ(limiter.limits().charge_current_a, 0);
        EXPECT_EQ(limiter.limits().discharge_current_a, 0);
        EXPECT_EQ(limiter.limits().charge_voltage_v, 13.4);
        EXPECT_EQ(limiter.limits().discharge_voltage_v, 11.6);
    }

    ChargeLimiter limiter{limits_from(two_currents), {Chemistry::lfp, 4, 100}};
    PackStatus status{4};
    Instant now;
};

TEST_F(Limiter, StartsAtZeroAndRisesSlowly) {
    expect_stopped();
    EXPECT_EQ(after(6s).discharge_current_a, 50);
    EXPECT_EQ(after(25s).charge_current_a, 25);
    EXPECT_EQ(after(1min).charge_current_a, 50);
    EXPECT_EQ(limiter.limits().charge_reason, "");
}

TEST_F(Limiter, StopsAtOnceOnMissingOrOldData) {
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
        ASSERT_EQ(after(2min).charge_current_a, 50);
        spoil(status);
        limiter.update(status, now);
        expect_stopped();
    }
}

TEST_F(Limiter, APackWithoutACurrentSensorStillGetsItsLimits) {
    status.sample.current_a = unknown;
    limiter = {limits_from(two_currents), {Chemistry::lfp, 4, 100, false}};
    EXPECT_EQ(after(2min).charge_current_a, 50);
    EXPECT_EQ(with_cell(3.65).charge_current_a, 0);
}

TEST_F(Limiter, EachAlarmStopsWhatItShould) {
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
        EXPECT_EQ(limits.charge_current_a, may_charge.contains(alarm) ? 50 : 0) << name_of(alarm);
        EXPECT_EQ(limits.discharge_current_a, may_discharge.contains(alarm) ? 100 : 0)
            << name_of(alarm);
    }
}

TEST_F(Limiter, RestsAfterAnAlarm) {
    status.sample.alarms = {Alarm::short_circuit};
    after(1s);
    status.sample.alarms = {};
    EXPECT_EQ(after(29s).discharge_current_a, 0);
    EXPECT_GT(after(2s).discharge_current_a, 0);
}

TEST_F(Limiter, TapersByCellWithHysteresis) {
    EXPECT_EQ(with_cell(3.4).charge_current_a, 50);
    EXPECT_EQ(with_cell(3.55).charge_current_a, 12.5);
    EXPECT_EQ(with_cell(3.6).charge_current_a, 0);
    EXPECT_EQ(with_cell(3.55).charge_current_a, 0);
    EXPECT_EQ(with_cell(3.48).charge_current_a, 30);

    EXPECT_EQ(with_cell(2.95).discharge_current_a, 25);
    EXPECT_EQ(with_cell(2.9).discharge_current_a, 0);
    EXPECT_EQ(with_cell(2.95).discharge_current_a, 0);
    EXPECT_EQ(with_cell(3.02).discharge_current_a, 60);

    EXPECT_EQ(with_cell(2.4).charge_current_a, 5);
    EXPECT_EQ(with_cell(1.9).charge_current_a, 0);
}

TEST_F(Limiter, ABleedersSagEarnsNoMoreCharge) {
    const ChargeLimits before = with_cell(3.55);
    status.sample.bleeding.insert(2);
    EXPECT_EQ(with_cell(3.5).charge_current_a, before.charge_current_a);
    EXPECT_LE(limiter.limits().charge_voltage_v, before.charge_voltage_v);
    status.sample.bleeding = {};
    EXPECT_EQ(with_cell(3.5).charge_current_a, 25);
}

TEST_F(Limiter, TapersByTemperatureWithHysteresis) {
    EXPECT_EQ(with_sensor(5).charge_current_a, 25);
    EXPECT_EQ(with_sensor(0).charge_current_a, 0);
    EXPECT_EQ(limiter.limits().discharge_current_a, 100);
    EXPECT_EQ(with_sensor(2).charge_current_a, 0);
    EXPECT_EQ(with_sensor(4).charge_current_a, 20);
    EXPECT_EQ(with_sensor(-20).discharge_current_a, 0);
    EXPECT_EQ(with_sensor(50).charge_current_a, 0);
    EXPECT_EQ(limiter.limits().discharge_current_a, 50);
    EXPECT_EQ(with_sensor(55).discharge_current_a, 0);
}

TEST_F(Limiter, HoldsForTheBalancerButNotForEverAndFloatsUntilDischarged) {
    status.sample.cell_voltages_v.assign(4, 3.5);
    status.wanted.insert(1);
    EXPECT_EQ(after(119min).charge_voltage_v, 14);
    EXPECT_EQ(after(2min).charge_voltage_v, 13.4);

    status.sample.cell_voltages_v.assign(4, 3.29);
    EXPECT_EQ(after(50s).stage, "floating");
    EXPECT_EQ(after(20s).stage, "charging");

    status.sample.cell_voltages_v.assign(4, 3.5);
    status.wanted = {};
    EXPECT_EQ(after(9min).stage, "holding");
    EXPECT_EQ(after(2min).stage, "floating");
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
        while (loop.limiter.limits().stage != "floating" && loop.now < Instant(4h)) {
            loop.run(loop.charger_current_a(loop.heard.front().charge_current_a));
        }
        EXPECT_EQ(loop.limiter.limits().stage, "floating");
        EXPECT_GT(loop.battery.state_of_charge(1), 0.88);
        EXPECT_LT(loop.highest_v, loop.settings.high_cell_v);

        while (loop.heard.front().discharge_current_a > 0 && loop.now < Instant(8h)) {
            loop.run(-loop.heard.front().discharge_current_a);
        }
        EXPECT_EQ(loop.limiter.limits().discharge_current_a, 0);
        EXPECT_EQ(loop.limiter.limits().stage, "charging");
        EXPECT_LT(loop.battery.state_of_charge(3), 0.1);
        EXPECT_GT(loop.lowest_v, loop.settings.low_cell_v - 0.01);
    }
}

TEST(ClosedLoop, TheVoltageAloneKeepsAHighCellFromOvercharge) {
    for (const ChemistryTraits& traits : chemistries()) {
        ChargerLoop loop(traits);
        while (loop.limiter.limits().stage != "floating" && loop.now < Instant(4h)) {
            loop.run(loop.charger_current_a(50));
        }
        EXPECT_GT(loop.battery.state_of_charge(1), 0.88) << traits.name;
        EXPECT_LT(loop.highest_v, traits.full_v) << traits.name;
    }
}

}  // namespace
}  // namespace cellkeeper
