#include <gmock/gmock.h>

#include "chips/conformance.hpp"

namespace cellkeeper::test {
namespace {

using testing::Each;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::IsNan;

constexpr auto protection = R"([pack.test.protection]
cell_overvoltage = 3.65
cell_undervoltage = 2.6
discharge_overcurrent = 50
short_circuit_current = 100
enable_fets = true
)";

[[nodiscard]] bool run_until_online(Rig& rig) {
    return rig.run_until([&] { return rig.status().state == PackState::online; });
}

[[nodiscard]] bool run_until_fets_on(Rig& rig) {
    return rig.run_until(
        [&] { return rig.chip().charge_fet_on() && rig.chip().discharge_fet_on(); });
}

TEST_P(Conformance, MeasuresEveryCellTheCurrentAndTheTemperatures) {
    Rig& rig = make_rig();
    for (std::size_t cell = 0; cell < GetParam().cells; ++cell) {
        rig.battery().set_rest_voltage(cell, 3.1 + 0.01 * static_cast<double>(cell));
    }
    rig.battery().set_current(-4.2);
    rig.battery().set_temperature(31);
    rig.run_for(15s);

    const Sample& sample = rig.status().sample;
    ASSERT_EQ(sample.cell_voltages_v.size(), GetParam().cells);
    for (std::size_t cell = 0; cell < GetParam().cells; ++cell) {
        EXPECT_NEAR(sample.cell_voltages_v[cell], rig.battery().voltage_v(cell), 0.0015);
    }
    EXPECT_NEAR(sample.pack_voltage_v, rig.simulation.board.stack_voltage_v(), 0.02);
    const bool has_sensor = rig.config.hardware.part->traits().measures_current();
    EXPECT_THAT(sample.current_a,
                testing::NanSensitiveDoubleNear(has_sensor ? -4.2 : unknown, 0.02));
    EXPECT_THAT(sample.temperatures_c,
                testing::AllOf(testing::SizeIs(chip_count()), Each(testing::DoubleNear(31, 0.5))));
    EXPECT_NEAR(sample.die_temperature_c, 31, 1);
    EXPECT_TRUE(sample.alarms.empty());
}

TEST_P(FetConformance, S6ARestartLeavesTheChipAndItsFetsAlone) {
    Rig& rig = bleeding_rig(protection);
    ASSERT_TRUE(run_until_fets_on(rig));
    const unsigned before = rig.chip().reconfigurations();
    rig.bus.before = [&](const std::string&) {
        EXPECT_TRUE(rig.chip().charge_fet_on() && rig.chip().discharge_fet_on());
        return true;
    };
    rig.controller->shut_down();
    rig.restart();
    EXPECT_TRUE(rig.run_until_bleeding());
    EXPECT_EQ(rig.chip().reconfigurations(), before);
}

TEST_P(FetConformance, S6WithoutAProtectionTableTheFetsStayOff) {
    Rig& rig = bleeding_rig();
    rig.run_for(5s);
    EXPECT_FALSE(rig.chip().charge_fet_on() || rig.chip().discharge_fet_on());
    EXPECT_EQ(rig.status().sample.charge_fet_on, false);
    EXPECT_EQ(rig.status().sample.discharge_fet_on, false);
}

TEST_P(FetConformance, AProtectionTripShowsAndRecovers) {
    Rig& rig = make_rig(protection);
    ASSERT_TRUE(run_until_fets_on(rig));
    rig.set_voltages({3.68});
    ASSERT_TRUE(rig.run_until([&] { return rig.status().sample.charge_fet_on == false; }));
    rig.poll();
    EXPECT_EQ(rig.status().sample.alarms, Alarms{Alarm::cell_overvoltage});
    EXPECT_EQ(rig.status().sample.discharge_fet_on, true);

    rig.set_voltages({3.33});
    EXPECT_TRUE(run_until_fets_on(rig));
    rig.run_for(2s);
    EXPECT_TRUE(rig.status().sample.alarms.empty());
}

TEST_P(Conformance, S7NothingIsPublishedBeforeTheFirstGoodSample) {
    Rig& rig = make_rig();
    rig.faults().cell_errors_v[0] = -3.2;
    rig.run_for(10s);
    EXPECT_NE(rig.status().state, PackState::online);
    EXPECT_THAT(rig.status().sample.cell_voltages_v, IsEmpty());
    EXPECT_THAT(rig.status().sample.current_a, IsNan());
    EXPECT_THAT(rig.status().problem, HasSubstr("cell 1"));
}

TEST_P(Conformance, S7AnUnpluggedChipTurnsEveryValueUnknownAndAllRecover) {
    Rig& rig = bleeding_rig();
    rig.bus.unplugged = true;
    rig.poll();
    const Sample& sample = rig.status().sample;
    EXPECT_EQ(rig.status().state, PackState::offline);
    EXPECT_THAT(sample.cell_voltages_v,
                testing::AllOf(testing::SizeIs(GetParam().cells), Each(IsNan())));
    EXPECT_THAT(sample.temperatures_c,
                testing::AllOf(testing::SizeIs(chip_count()), Each(IsNan())));
    EXPECT_THAT((std::array{sample.pack_voltage_v, sample.current_a, sample.die_temperature_c}),
                Each(IsNan()));
    EXPECT_FALSE(sample.charge_fet_on.has_value());
    EXPECT_GT(rig.status().errors.bus, 0U);

    rig.run_for(10min);
    rig.bus.unplugged = false;
    const Instant plugged_in = rig.clock.now();
    ASSERT_TRUE(run_until_online(rig));
    EXPECT_LT(rig.clock.now() - plugged_in, 10s);
    EXPECT_NEAR(sample.cell_voltages_v[0], 3.41, 0.01);
    EXPECT_TRUE(rig.run_until_bleeding());
}

TEST_P(Conformance, S7ThePublishedMaskIsTheChips) {
    Rig& rig = make_rig();
    rig.run_for(2min, [&] {
        // The emulator may close its switches up to one scan after it has accepted the mask, and a
        // BQ769x2's only at its next tick.
        const CellSet published = rig.status().sample.bleeding;
        const CellSet at_once = rig.bleeding();
        rig.clock.sleep_for(std::max<Duration>(300ms, rig.config.hardware.model().timing.refusal));
        EXPECT_TRUE(published == at_once || published == rig.bleeding()) << published;
    });
    EXPECT_GT(rig.status().bled_ah[1], 0);
}

TEST_P(Conformance, S1S7AChipThatStopsMeasuringIsNotBelieved) {
    Rig& rig = bleeding_rig();
    rig.chip().freeze_measurements(true);
    ASSERT_TRUE(rig.run_until([&] { return rig.status().state == PackState::offline; }, 5s));
    rig.run_for(2s);
    rig.run_for(1min, [&] {
        EXPECT_NE(rig.status().state, PackState::online);
        EXPECT_EQ(rig.bleeding(), CellSet());
    });
    rig.chip().freeze_measurements(false);
    EXPECT_TRUE(rig.run_until_bleeding());
}

TEST_P(Conformance, S8AResetIsNoticedAtTheNextPollAndMadeGood) {
    Rig& rig = bleeding_rig();
    rig.chip().reset();
    rig.poll();
    EXPECT_EQ(rig.status().state, PackState::offline);
    ASSERT_TRUE(rig.run_until_bleeding());
    EXPECT_EQ(rig.bleeding(), cell_2);
}

TEST_P(FetConformance, S8TheFetsCloseAgainAfterAReset) {
    Rig& rig = bleeding_rig(protection);
    rig.chip().reset();
    ASSERT_FALSE(rig.chip().charge_fet_on());
    EXPECT_TRUE(run_until_fets_on(rig));
    EXPECT_TRUE(rig.run_until_bleeding());
}

TEST_P(FetConformance, RidesOutOccasionalNacks) {
    Rig& rig = bleeding_rig();
    unsigned transfers = 0;
    rig.bus.before = [&](const std::string&) {
        if (++transfers % 17 == 0) {
            throw DeviceError(DeviceFault::no_answer, "no answer");
        }
        return true;
    };
    rig.run_for(2min, [&] { EXPECT_EQ(rig.status().state, PackState::online); });
    EXPECT_EQ(rig.status().errors.bus, transfers / 17);
}

}  // namespace
}  // namespace cellkeeper::test
