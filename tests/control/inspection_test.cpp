#include "control/inspection.hpp"

#include <numeric>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace cellkeeper {
namespace {

Sample sample_of(const std::vector<double>& voltages_v) {
    return {.cell_voltages_v = voltages_v,
            .pack_voltage_v = std::accumulate(voltages_v.begin(), voltages_v.end(), 0.0),
            .current_a = 0,
            .temperatures_c = {25},
            .die_temperature_c = 25};
}

Alarms alarms_for(const std::vector<double>& voltages_v, Chemistry chemistry = Chemistry::nmc) {
    Sample sample = sample_of(voltages_v);
    inspect(sample, traits_of(chemistry));
    return sample.alarms;
}

TEST(Inspection, S4NamesALooseTap) {
    Sample sample = sample_of({3.72, 3.72, 4.87, 2.57, 3.72});
    EXPECT_THAT(inspect(sample, traits_of(Chemistry::nmc)), testing::HasSubstr("cells 3 and 4"));
    EXPECT_TRUE(sample.alarms.contains(Alarm::wiring));
    EXPECT_TRUE(alarms_for({3.5, 3.9}).contains(Alarm::wiring));
    EXPECT_TRUE(alarms_for({3.7, 3.45, 3.95}).contains(Alarm::wiring));
}

TEST(Inspection, RealImbalanceIsNoLooseTap) {
    EXPECT_EQ(alarms_for({3.7, 4.15, 3.7, 3.7}), Alarms());
    EXPECT_EQ(alarms_for({3.7, 4.1, 3.7, 4.1}), Alarms());
    EXPECT_EQ(alarms_for({3.9, 3.9, 3.3, 3.9}), Alarms());
    EXPECT_EQ(alarms_for({3.8, 3.9, 3.7, 3.8}), Alarms());
}

TEST(Inspection, VoltageAlarmsFollowTheChemistry) {
    EXPECT_EQ(alarms_for({3.75, 3.6, 3.6}, Chemistry::lfp), Alarms{Alarm::cell_overvoltage});
    EXPECT_EQ(alarms_for({2.4, 2.4, 2.4}, Chemistry::lfp), Alarms{Alarm::cell_undervoltage});
    EXPECT_EQ(alarms_for({2.4, 2.4, 2.4}, Chemistry::lto), Alarms());
}

TEST(Inspection, S7CellsThatDoNotAddUpAreUnknown) {
    Sample sample = sample_of({3.3, 3.3, 3.3});
    sample.pack_voltage_v = 13.2;
    EXPECT_THAT(inspect(sample, traits_of(Chemistry::lfp)), testing::HasSubstr("`cells`"));
    EXPECT_EQ(sample.alarms, Alarms{Alarm::implausible_reading});
    EXPECT_THAT(sample.cell_voltages_v, testing::Each(testing::IsNan()));
}

TEST(Inspection, S2AnImpossibleDieTemperatureIsImplausible) {
    Sample sample = sample_of({3.3, 3.3, 3.3});
    sample.die_temperature_c = -273;
    inspect(sample, traits_of(Chemistry::lfp));
    EXPECT_EQ(sample.alarms, Alarms{Alarm::implausible_reading});
    EXPECT_FALSE(is_known(sample.die_temperature_c));
}

}  // namespace
}  // namespace cellkeeper
