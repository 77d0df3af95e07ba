#include <cmath>

#include <gmock/gmock.h>

#include "chips/registry.hpp"
#include "study/plot.hpp"
#include "study/simulation.hpp"
#include "study/truth.hpp"
#include "support/config_files.hpp"

namespace cellkeeper::study {
namespace {

using testing::HasSubstr;

Home home_from(std::string_view csv) {
    const ScratchDirectory directory;
    write_file_atomically(directory.path / "home.csv", csv);
    return Home::read(directory.path / "home.csv");
}

sim::Battery pack_at(Chemistry chemistry, double first, double others) {
    return {
        sim::realistic_cell(chemistry), 100,
        std::vector<sim::CellTraits>{{100, first}, {100, others}, {100, others}, {100, others}}};
}

TEST(Home, ScalesAProfileAndRepeatsIt) {
    const Home home = home_from("time_s,pv_W,load_W\n100,-3,500\n200,700,\n200,9,9\n");
    const double load = 0.8 / 24;
    EXPECT_NEAR(home.surplus_w_per_wh(99), -load, 1e-12);
    EXPECT_NEAR(home.surplus_w_per_wh(100), 2 * 1.4 * load - load, 1e-12);
    EXPECT_NEAR(home.surplus_w_per_wh(2050), -load, 1e-12);
}

TEST(Home, RefusesAProfileThatItCannotScale) {
    for (const auto& refusal : std::vector<std::pair<std::string, std::string>>{
             {"0,1,1\n", "at least two rows"},
             {"0,1,1\n9,1,1\n5,1,1\n", "home.csv:4: time_s goes back"},
             {"0,0,1\n9,0,1\n", "above 0"},
             {"0,1,-1\n9,1,-1\n", "above 0"}}) {
        EXPECT_THAT([&] { home_from("time_s,pv_W,load_W\n" + refusal.first); },
                    testing::ThrowsMessage<FileError>(HasSubstr(refusal.second)));
    }
}

TEST(Home, TheSyntheticOneHasSeasonsAndASeed) {
    const auto month = [](const Home& home, int first_day) {
        double sum = 0;
        for (int hour = 0; hour < 720; ++hour) {
            sum += home.surplus_w_per_wh(first_day * seconds_per_day + hour * 3600.0);
        }
        return sum;
    };
    const Home home = Home::synthetic(1);
    EXPECT_LT(month(home, 0), 0);
    EXPECT_GT(month(home, 170), 0);
    EXPECT_EQ(month(home, 0), month(Home::synthetic(1), 0));
    EXPECT_NE(month(home, 0), month(Home::synthetic(2), 0));
}

/// Returns the last current. At a steady surplus the current never rises by more than a ripple.
double charge_or_drain(sim::Battery& battery, Chemistry chemistry, double surplus_w,
                       Duration step) {
    const ChargerLimits limits = charger_limits(chemistry, 100);
    Charger charger(limits);
    double last_a = limits.charge_a;
    for (Duration done{}; done < 3h; done += step) {
        const double current_a = charger.choose_current_a(battery, surplus_w, step);
        battery.set_current(current_a);
        battery.run(step, std::array<double, 4>{});
        EXPECT_GE(current_a, -limits.discharge_a);
        EXPECT_LE(battery.voltages().highest_v, limits.high_cutoff_v + 0.001);
        EXPECT_TRUE(surplus_w < 0 || current_a <= last_a + 0.3) << current_a << " after " << last_a;
        last_a = current_a;
    }
    return last_a;
}

TEST(Charger, TapersSteadilyAtTheConstantVoltage) {
    for (const ChemistryTraits& each : chemistries()) {
        for (const Duration step : {5s, 60s}) {
            sim::Battery battery = pack_at(each.chemistry, 0.85, 0.85);
            EXPECT_LT(charge_or_drain(battery, each.chemistry, 1000, step), 0.5) << each.name;
            EXPECT_NEAR(battery.voltage_v(0), charger_limits(each.chemistry, 100).constant_v,
                        0.001);
        }
    }
}

TEST(Charger, StopsAtTheHighestAndTheLowestCell) {
    sim::Battery battery = pack_at(Chemistry::lfp, 0.9, 0.2);
    EXPECT_EQ(charge_or_drain(battery, Chemistry::lfp, 1000, 30s), 0);
    EXPECT_NEAR(battery.state_of_charge(0), 0.999, 0.001);
    EXPECT_EQ(charge_or_drain(battery, Chemistry::lfp, -130, 30s), 0);
    EXPECT_NEAR(battery.state_of_charge(1), 0.1, 0.02);
}

TEST(Charger, NeverOverfillsACell) {
    sim::Battery battery(
        sim::realistic_cell(Chemistry::lfp), 100,
        std::vector<sim::CellTraits>{{100, 0.9995, -1}, {100, 0.2}, {100, 0.2}, {100, 0.2}});
    charge_or_drain(battery, Chemistry::lfp, 1000, 30s);
    EXPECT_LE(battery.state_of_charge(0), 1);
    EXPECT_GT(battery.state_of_charge(0), 0.9999);
}

TEST(Sensors, EveryPartHasAResolution) {
    for (const Part* part : all_parts()) {
        const Resolution resolution = part->resolution({});
        EXPECT_GT(resolution.cell_v, 0) << part->traits().name;
        EXPECT_EQ(resolution.current_a > 0, part->traits().measures_current());
    }
    EXPECT_EQ(find_part("bq76952")->resolution({.shunt_ohm = 0.00025}).current_a, 0.1);
    EXPECT_EQ(find_part("bq76940")->resolution({}).cell_v, 380e-6);
}

TEST(Sensors, ChannelsDifferByTheStatedErrors) {
    constexpr std::size_t count = 1000;
    Sensors sensors({}, {0.001, 0.1}, {.inputs = std::vector<unsigned>(count)}, 1);
    double sum = 0;
    double squares = 0;
    for (std::size_t cell = 0; cell < count; ++cell) {
        const double error_mv = 1000 * sensors.cell_voltage_v(cell, 3.3) - 3300;
        ASSERT_NEAR(error_mv, std::round(error_mv), 1e-6);
        sum += error_mv / count;
        squares += error_mv * error_mv / count;
    }
    // Gain, offset, noise and rounding.
    EXPECT_NEAR(std::sqrt(squares - sum * sum), std::sqrt(0.98 + 1 + 0.25 + 1.0 / 12), 0.1);
}

TEST(DirectMonitor, BleedsThroughItsLeads) {
    const Hardware hardware = pack_of(minimal_file).hardware;
    const sim::Battery battery(Chemistry::lfp, 100, std::vector(4, 3.3));
    DirectMonitor monitor(battery, hardware.model(),
                          {{0, 0, 0, 0, 0, 0, 0, 0}, {1e-9, 1e-9}, hardware.setup, 1}, 1);
    monitor.bleed(CellSet::numbered({2}));
    const double bleed_a = 3.3 / (2 * 20 + 80) * hardware.model().timing.duties[1];
    EXPECT_NEAR(monitor.update_bleed_currents_a()[1], bleed_a, 1e-9);
    EXPECT_THAT(
        monitor.measure().cell_voltages_v,
        testing::Pointwise(testing::DoubleNear(1e-6),
                           {3.3 + 0.1 * bleed_a, 3.3 - 0.2 * bleed_a, 3.3 + 0.1 * bleed_a, 3.3}));
}

TEST(Truth, UsableChargeEndsAtTheFirstEmptyAndTheFirstFullCell) {
    const sim::Battery battery(sim::ideal_cell(Chemistry::lfp), 100,
                               std::vector<sim::CellTraits>{{100, 0.4}, {80, 0.75}});
    const Truth truth(battery);
    EXPECT_DOUBLE_EQ(truth.usable(), (40.0 + 20) / 80);
    EXPECT_DOUBLE_EQ(truth.state_of_charge(), 40.0 / 60);
    EXPECT_DOUBLE_EQ(truth.excess_ah(battery, 1), 40);
}

TEST(Plot, KeepsTextAsTextAndBreaksALineAtAnUnknown) {
    const std::string svg =
        plot_svg("<b>&\x1b", {{"p", {{"s", {0, unknown, 1, 1}}}}, {"empty", {}}});
    EXPECT_THAT(svg, HasSubstr("&#60;b&#62;&#38;"));
    EXPECT_THAT(svg, HasSubstr("M220.0 198.0h0M540.0 28.0h0L700.0 28.0"));
    EXPECT_THAT(svg, testing::Not(testing::ContainsRegex("\x1b|nan|inf")));
}

}  // namespace
}  // namespace cellkeeper::study
