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

TEST(Inspection, CellsThatScatterAtASteepEndAreNoLooseTap) {
    EXPECT_EQ(alarms_for({3.11, 2.70, 2.90, 2.95}, Chemistry::lfp), Alarms());
    EXPECT_EQ(alarms_for({2.95, 2.92, 2.60, 3.21, 2.88}, Chemistry::lfp), Alarms());
    EXPECT_EQ(alarms_for({3.55, 3.05, 3.28, 3.33}), Alarms());
    EXPECT_EQ(alarms_for({3.76, 3.36, 3.52, 3.58}, Chemistry::lfp),
              Alarms{Alarm::cell_overvoltage});
}

TEST(Inspection, S4ALooseTapInAnEmptyPackStillAlarms) {
    EXPECT_TRUE(alarms_for({3.5, 2.3, 2.9, 2.95}, Chemistry::lfp).contains(Alarm::wiring));
    EXPECT_TRUE(alarms_for({3.15, 2.65, 2.9, 2.9, 2.9}, Chemistry::lfp).contains(Alarm::wiring));
    Sample before = sample_of({2.9, 2.91, 2.9, 2.95});
    for (int poll = 0; poll < 3; ++poll) {
        Sample sample = sample_of({3.11, 2.70, 2.90, 2.95});
        inspect(sample, traits_of(Chemistry::lfp), DieSensor::required, before);
        EXPECT_TRUE(sample.alarms.contains(Alarm::wiring)) << poll;
        before = sample;
    }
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

TEST(Inspection, S7OneMissingCellShowsInAnyChemistryButErrorAndRippleDoNot) {
    for (const ChemistryTraits& chemistry : chemistries()) {
        for (const double cell_v : {chemistry.empty_v + 0.01, chemistry.full_v}) {
            const auto problem_with = [&](double excess_v, bool is_chain) {
                Sample sample = sample_of(std::vector(is_chain ? 45 : 15, cell_v));
                sample.pack_voltage_v += excess_v;
                if (is_chain) {
                    sample.modules = {{{0, 15}, 15 * cell_v},
                                      {{15, 15}, 15 * cell_v + excess_v},
                                      {{30, 15}, 15 * cell_v}};
                }
                return inspect(sample, chemistry);
            };
            for (const double error_v : {-0.8, 0.8}) {
                EXPECT_EQ(problem_with(error_v, true) + problem_with(error_v, false), "");
                EXPECT_THAT(problem_with(cell_v + error_v, true), testing::HasSubstr("on chip 2:"));
            }
            EXPECT_THAT(problem_with(cell_v - 0.5, false), testing::HasSubstr("do not add up"));
        }
    }
}

TEST(Inspection, TheErrorsOfALongChainsModulesAreNotAddedUp) {
    Sample sample = sample_of(std::vector(256, 3.3));
    for (std::size_t first = 0; first < 256; first += 16) {
        sample.modules.push_back({{first, 16}, 16 * 3.3 + 0.8});
        sample.pack_voltage_v += 0.8;
    }
    EXPECT_EQ(inspect(sample, traits_of(Chemistry::lfp)), "");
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
