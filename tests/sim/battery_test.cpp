#include "sim/battery.hpp"

#include <cmath>

#include <gtest/gtest.h>

namespace cellkeeper::sim {
namespace {

/// Flat at 3.3 V, with 20 mV of hysteresis, 1 mOhm at once and 2 mOhm over 100 s at 100 Ah.
Battery one_cell(CellTraits traits = {}, double heating_k_ah_per_w = 0) {
    traits.capacity_ah = 100;
    return {{.curve = {{0, 3.29, 3.31}, {1, 3.29, 3.31}},
             .hysteresis_span = 0.01,
             .resistance_ohm_ah = 0.1,
             .relaxations = {{{0.2, 100}}},
             .resistance_fall_per_k = 0.025,
             .heating_k_ah_per_w = heating_k_ah_per_w},
            100,
            {&traits, 1}};
}

void pass_current(Battery& battery, double current_a, Duration duration, double bleed_a = 0) {
    battery.set_current(current_a);
    for (Duration done{}; done < duration; done += duration / 100) {
        battery.run(duration / 100, std::array{bleed_a});
    }
}

TEST(Battery, ThePlainOneIsIdeal) {
    Battery battery(Chemistry::lfp, 100, std::array{3.30});
    battery.set_temperature(0);
    pass_current(battery, 20, 1h);
    EXPECT_NEAR(battery.state_of_charge(0), 0.7, 1e-12);
    EXPECT_NEAR(battery.voltage_v(0), 3.32 + 0.020, 1e-9);
    EXPECT_EQ(battery.temperature_c(), 0);
    battery.set_current(0);
    EXPECT_NEAR(battery.voltage_v(0), 3.32, 1e-9);
}

TEST(Battery, RelaxesToTheBranchThatItCameBy) {
    Battery battery = one_cell();
    pass_current(battery, 20, 1h);
    EXPECT_NEAR(battery.voltage_v(0), 3.31 + 0.020 + 0.040, 1e-6);
    pass_current(battery, 0, 100s);
    EXPECT_NEAR(battery.voltage_v(0), 3.31 + 0.040 / std::exp(1), 1e-6);

    pass_current(battery, -1, 1h);
    pass_current(battery, 0, 1h);
    EXPECT_NEAR(battery.voltage_v(0), 3.29 + 0.020 / std::exp(1), 1e-5);
}

TEST(Battery, EachCauseOfDriftTakesItsCharge) {
    struct Case {
        CellTraits traits;
        double room_c, current_a, bleed_a, gained_ah;
    };
    for (const auto& [traits, room_c, current_a, bleed_a, gained_ah] : std::vector<Case>{
             {{.efficiency = 0.99}, 25, 1, 0, 9.9},
             {{.efficiency = 0.99}, 25, -1, 0, -10},
             {{.self_discharge_a = 0.01}, 25, 0, 0, -0.1},
             {{.self_discharge_a = 0.01}, 35, 0, 0, -0.2},
             {{.self_discharge_a = 0.01, .warmer_k = -10}, 25, 0, 0, -0.05},
             {{.leakage_a = 0.01}, 35, 0, 0, -0.1},
             {{}, 25, 0, 0.05, -0.5},
         }) {
        Battery battery = one_cell(traits);
        battery.set_temperature(room_c);
        pass_current(battery, current_a, 10h, bleed_a);
        EXPECT_NEAR(battery.charge_ah(0) - 50, gained_ah, 1e-9);
    }
}

TEST(Battery, ResistanceFollowsTheCellAndTheCold) {
    Battery battery = one_cell({.resistance_factor = 1.5});
    battery.set_temperature(5);
    battery.set_current(-10);
    EXPECT_NEAR(battery.voltage_v(0), 3.3 - 0.015 * std::exp(0.5), 1e-9);
}

TEST(Battery, WarmsUnderLoad) {
    Battery battery = one_cell({}, 100);
    pass_current(battery, 10, 2h);
    // 0.3 W at 1 K/W, for one time constant.
    EXPECT_NEAR(battery.temperature_c(), 25 + 0.3 * (1 - std::exp(-1)), 0.002);
}

TEST(Battery, ForeseesItsVoltage) {
    const CellTraits traits{.capacity_ah = 280, .state_of_charge = 0.99};
    Battery battery(realistic_cell(Chemistry::lfp), 280, {&traits, 1});
    const double foreseen_v = battery.voltages_after(30s, 80).highest_v;
    battery.set_current(80);
    battery.run(30s, std::array{0.0});
    EXPECT_NEAR(battery.voltage_v(0), foreseen_v, 1e-4);
}

}  // namespace
}  // namespace cellkeeper::sim
