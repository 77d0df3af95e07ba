#include <algorithm>
#include <random>

#include <gtest/gtest.h>

#include "support/rig.hpp"

// What owners of other balancers have reported.
namespace cellkeeper::test {
namespace {

/// Runs with reading errors that depend on who bleeds, and returns every cell that ever did.
CellSet bled_under(Rig& rig, Duration duration,
                   const std::function<std::map<std::size_t, double>(const CellSet&)>& errors_v) {
    CellSet ever;
    rig.bus.before = [&](const std::string&) {
        const CellSet bleeding = rig.bleeding();
        rig.faults().cell_errors_v = errors_v(bleeding);
        for (const std::uint32_t number : bleeding.numbers()) {
            ever.insert(number - 1);
        }
        return true;
    };
    rig.run_for(duration);
    rig.bus.before = nullptr;
    return ever;
}

TEST(FieldCases, ASagOf50MillivoltsChoosesNoWrongCell) {
    for (const auto& [chip, cells] :
         {std::pair{"bq76907", 7U}, {"bq76952", 16U}, {"bq76940", 15U}}) {
        Rig rig(chip, cells);
        rig.set_voltages({3.41, 3.41, 3.41, 3.44, 3.41});
        const auto sag = [](const CellSet& bleeding) {
            return std::map<std::size_t, double>{{3, bleeding.contains(3) ? -0.050 : 0}};
        };
        EXPECT_EQ(bled_under(rig, 3min, sag), CellSet::numbered({4})) << chip;
        EXPECT_EQ(rig.status().wanted, CellSet::numbered({4})) << chip;
    }
}

TEST(FieldCases, BleedingCell5OfABq769x0DoesNotDragInCell6) {
    Rig rig("bq76940", 15);
    rig.set_voltages({3.41, 3.41, 3.41, 3.41, 3.46, 3.416, 3.41});
    const auto shift = [](const CellSet& bleeding) {
        return std::map<std::size_t, double>{{5, bleeding.contains(4) ? 0.020 : 0}};
    };
    EXPECT_EQ(bled_under(rig, 3min, shift), CellSet::numbered({5}));
}

TEST(FieldCases, FourteenHighCellsAllGetTheirTurns) {
    Rig rig("bq76952", 16);
    rig.set_voltages({3.46});
    rig.battery().set_rest_voltage(4, 3.41);
    rig.battery().set_rest_voltage(11, 3.41);
    rig.run_for(10min);
    std::vector<double> bled_ah = rig.status().bled_ah;
    EXPECT_EQ(bled_ah[4] + bled_ah[11], 0);
    std::ranges::sort(bled_ah);
    EXPECT_GT(bled_ah[2], 0.75 * bled_ah.back());
}

TEST(FieldCases, ALooseTapAt4870And2570MillivoltsIsAnAlarmAndNothingBleeds) {
    PackConfig config = pack_config("bq76952", 16);
    config.hardware.chemistry = Chemistry::nmc;
    Rig rig(config);
    rig.set_voltages({3.72});
    rig.run_for(3s);
    rig.faults().cell_errors_v = {{6, 1.15}, {7, -1.15}};
    EXPECT_FALSE(rig.run_until_bleeding());
    EXPECT_NEAR(rig.status().sample.cell_voltages_v[6], 4.87, 0.002);
    EXPECT_TRUE(rig.status().sample.alarms.contains(Alarm::wiring));
    EXPECT_EQ(rig.status().inhibitors, Inhibitors{Reason::wiring});
}

TEST(FieldCases, OneSpikeWithAValidChecksumIsIgnoredAndALastingOneAlarms) {
    // All below the chip's own overvoltage trip, which would rightly be reported.
    for (const double spike_v : {0.256, 0.8, -1.0, -3.2}) {
        Rig rig("bq76952", 16, "crc = true");
        rig.set_voltages({3.46, 3.52, 3.46});
        ASSERT_TRUE(rig.run_until_bleeding());
        rig.run_for(3s);
        const auto expect_nothing_amiss = [&] {
            EXPECT_TRUE(rig.status().sample.alarms.empty()) << spike_v;
            EXPECT_NEAR(rig.status().sample.cell_voltages_v[8], 3.46, 0.002);
            EXPECT_EQ(rig.bleeding(), CellSet::numbered({2}));
        };
        const auto measured_at = rig.status().measured_at;
        rig.faults().cell_errors_v[8] = spike_v;
        rig.poll();
        expect_nothing_amiss();
        EXPECT_EQ(rig.status().measured_at, measured_at) << "S7: the old sample keeps its old time";
        rig.faults().cell_errors_v.clear();
        rig.run_for(5s, expect_nothing_amiss);

        rig.faults().cell_errors_v[8] = spike_v;
        rig.poll();
        rig.poll();
        EXPECT_FALSE(rig.status().sample.alarms.empty()) << spike_v;
    }
}

TEST(FieldCases, NoiseAroundTheStartDeltaCausesNoChatter) {
    Rig rig("bq76952", 16);
    rig.set_voltages({3.41, 3.428, 3.41});
    std::mt19937 random(1);
    std::uniform_real_distribution noise_v(-0.003, 0.003);
    CellSet wanted;
    unsigned changes = 0;
    rig.run_for(5min, [&] {
        changes += std::exchange(wanted, rig.status().wanted) != rig.status().wanted ? 1 : 0;
        rig.faults().cell_errors_v[1] = noise_v(random);
    });
    EXPECT_EQ(changes, 1U);
    EXPECT_EQ(wanted, CellSet::numbered({2}));
}

}  // namespace
}  // namespace cellkeeper::test
