// What every gauge and firmware must do under the real controller.

#include <map>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "chips/gauge_rig.hpp"
#include "chips/survey.hpp"

namespace cellkeeper::test::gauges {
namespace {

using sim::gauge::Security;
using testing::Contains;
using testing::DoubleNear;
using testing::Each;
using testing::HasSubstr;
using testing::IsEmpty;

class GaugeConformance : public testing::TestWithParam<Firmware> {
protected:
    GaugeConformance() { rig.run_for(2s); }

    /// Whatever a test does, the daemon leaves the flash alone (S6).
    void TearDown() override { EXPECT_EQ(rig.gauge().flash_writes(), 0); }

    [[nodiscard]] bool is_online() const { return status().state == PackState::online; }
    [[nodiscard]] const PackStatus& status() const { return rig.status(); }

    GaugeRig rig{GetParam()};
};

TEST_P(GaugeConformance, MeasuresWhileSealed) {
    rig.battery().set_current(-1.5);
    rig.battery().set_temperature(31);
    rig.run_for(3s);
    ASSERT_TRUE(is_online()) << status().problem;
    const Sample& sample = status().sample;
    ASSERT_EQ(sample.cell_voltages_v.size(), GetParam().cells);
    for (std::size_t cell = 0; cell < GetParam().cells; ++cell) {
        EXPECT_NEAR(sample.cell_voltages_v[cell], rig.battery().voltage_v(cell), 0.002);
    }
    EXPECT_NEAR(sample.pack_voltage_v, rig.battery().voltages().sum_v, 0.005);
    EXPECT_NEAR(sample.current_a, -1.5, 0.001);
    EXPECT_THAT(sample.temperatures_c, testing::ElementsAre(DoubleNear(31, 0.2)));
    EXPECT_NEAR(sample.die_temperature_c, 31, 0.5);
    EXPECT_EQ(sample.charge_fet_on, true);
    EXPECT_EQ(sample.discharge_fet_on, true);
    EXPECT_TRUE(sample.alarms.empty());
    EXPECT_EQ(status().errors.bus + status().errors.crc, 0);
    EXPECT_EQ(rig.report().security, "sealed");
    EXPECT_EQ(rig.gauge().security(), Security::sealed);
    EXPECT_THAT(status().chip_report, HasSubstr("the policy does not reach"));
}

TEST_P(GaugeConformance, PublishesTheGaugesChargeAndCountsEnergy) {
    rig.battery().set_current(-3);
    rig.run_for(3min);
    const Estimate& estimate = status().estimate;
    EXPECT_EQ(estimate.state_of_charge, rig.report().state_of_charge);
    EXPECT_NEAR(estimate.state_of_charge, rig.battery().state_of_charge(0), 0.07);
    EXPECT_FALSE(is_known(estimate.uncertainty));
    EXPECT_NEAR(estimate.energy_out_wh, 0.15 * status().sample.pack_voltage_v, 0.1);
    ASSERT_EQ(estimate.cells.size(), GetParam().cells);
    for (std::size_t cell = 0; cell < GetParam().cells; ++cell) {
        const auto or_unknown = [&](double value, double tolerance) {
            return testing::NanSensitiveDoubleNear(GetParam().learns_cells ? value : unknown,
                                                   tolerance);
        };
        EXPECT_THAT(estimate.cells[cell].capacity_ah, or_unknown(3, 0.001));
        EXPECT_THAT(estimate.cells[cell].state_of_charge,
                    or_unknown(rig.battery().state_of_charge(cell), 0.005));
    }
}

TEST_P(GaugeConformance, ShowsTheCellThatTheGaugeBleeds) {
    ASSERT_TRUE(rig.charge_until_bleeding());
    rig.run_for(5s);
    EXPECT_EQ(status().sample.bleeding, CellSet::numbered({2}));
    EXPECT_EQ(status().sample.bleeding, rig.bleeding());
    EXPECT_EQ(status().reasons[0], Reason::left_to_chip);
    EXPECT_EQ(status().reasons[1], Reason::chosen_by_chip);
    EXPECT_THAT(rig.report().flags, Contains("balancing"));
    EXPECT_GT(status().bled_ah[1], 0);
    EXPECT_EQ(status().remaining_s[1] > 0, GetParam().learns_cells);
    EXPECT_EQ(status().remaining_s[0] == 0, GetParam().learns_cells);

    rig.battery().set_current(-1);
    rig.run_for(3s);
    EXPECT_EQ(status().sample.bleeding, CellSet{});
}

TEST_P(GaugeConformance, NeverClaimsToHoldACellAndNeverStartsOver) {
    ASSERT_TRUE(rig.charge_until_bleeding());
    rig.bus.log.clear();
    rig.config.policy.max_temperature_c = 10;
    rig.config.policy.min_cell_voltage_v = 4.2;
    rig.controller->set_policy(rig.config.policy);
    rig.request(CellSet::numbered({1}));
    rig.faults().thermistors_ohm["ts1"] = 0;
    rig.run_for(10s, [&] {
        EXPECT_TRUE(status().inhibitors.empty());
        EXPECT_TRUE(status().delegated);
        EXPECT_EQ(status().reasons[0], Reason::left_to_chip);
    });
    EXPECT_TRUE(status().sample.alarms.contains(Alarm::thermistor_failed));
    EXPECT_THAT(rig.bus.logged("W 44 02 01 00"), IsEmpty());
    EXPECT_THAT(rig.bus.logged("W 3E 01 00"), IsEmpty());
}

TEST_P(GaugeConformance, CarriesOnWhenTheDaemonStopsS5) {
    ASSERT_TRUE(rig.charge_until_bleeding());
    rig.bus.log.clear();
    rig.controller->shut_down();
    EXPECT_EQ(rig.monitor->stop(), Stopped::chip_carries_on);
    EXPECT_THROW(rig.monitor->bleed(CellSet::numbered({1})), DeviceError);
    EXPECT_THAT(rig.bus.log, IsEmpty());
}

TEST_P(GaugeConformance, KnowsNothingWhileUnpluggedS7) {
    rig.bus.unplugged = true;
    rig.poll();
    EXPECT_EQ(status().state, PackState::offline);
    EXPECT_EQ(status().sample.gauge_report.firmware, "");
    EXPECT_FALSE(is_known(status().estimate.state_of_charge));
    EXPECT_THAT(status().remaining_s, Each(testing::IsNan()));
    EXPECT_THAT(status().reasons, Each(Reason::unwatched));
    EXPECT_TRUE(status().inhibitors.empty());
    rig.bus.unplugged = false;
    EXPECT_TRUE(rig.run_until([&] { return is_online(); }, 5s));
}

TEST_P(GaugeConformance, PublishesNothingThatNoiseHasChanged) {
    const Sample clean = status().sample;
    unsigned reads = 0;
    rig.bus.alter_reply = [&](std::uint8_t, std::span<std::uint8_t> reply) {
        if (++reads % 7 == 0) {
            reply[reads % reply.size()] ^= static_cast<std::uint8_t>(1U << (reads % 8));
        }
    };
    rig.run_for(60s, [&] {
        ASSERT_TRUE(is_online()) << status().problem;
        EXPECT_EQ(status().sample.cell_voltages_v, clean.cell_voltages_v);
        EXPECT_EQ(status().sample.current_a, clean.current_a);
        EXPECT_EQ(status().sample.temperatures_c, clean.temperatures_c);
        EXPECT_TRUE(status().sample.alarms.empty());
    });
    EXPECT_GT(status().errors.crc, 0);
}

TEST_P(GaugeConformance, RejectsRepliesOfOnes) {
    rig.bus.alter_reply = [](std::uint8_t, std::span<std::uint8_t> reply) {
        std::ranges::fill(reply, 0xFF);
    };
    rig.run_for(5s, [&] { EXPECT_EQ(status().state, PackState::offline); });
}

TEST_P(GaugeConformance, AsksAgainWhenAnotherMasterChangesTheSelection) {
    const Sample clean = status().sample;
    unsigned fetches = 0;
    rig.bus.before = [&](const std::string& transfer) {
        const bool smbus = rig.config.hardware.setup.address == 0x0B;
        if (transfer == (smbus ? "R 44" : "R 3E") && ++fetches % 23 == 0) {
            rig.write_as_stranger({smbus ? "44 02 02 00 46" : "3E 02 00"});
        }
        return true;
    };
    rig.run_for(20s, [&] {
        ASSERT_TRUE(is_online()) << status().problem;
        EXPECT_EQ(status().sample.die_temperature_c, clean.die_temperature_c);
        EXPECT_TRUE(status().sample.alarms.empty());
    });
    EXPECT_GT(status().errors.crc, 0);
}

TEST_P(GaugeConformance, ShowsParametersOnlyWhileTheyCanBeReadS8) {
    EXPECT_THAT(rig.report().parameters, IsEmpty());
    rig.gauge().set_security(Security::unsealed);
    rig.poll();
    EXPECT_EQ(rig.report().security, "unsealed");
    if (const unsigned address = GetParam().configuration_at; address != 0) {
        EXPECT_EQ(rig.report().parameters.at(0).value, rig.gauge().peek(address, 1)[0]);
        rig.gauge().poke(address, {0x02});
        rig.run_for(62s);
        EXPECT_EQ(rig.report().parameters.at(0).value, 0x02);
    } else {
        EXPECT_THAT(rig.report().parameters, IsEmpty());
    }
    EXPECT_EQ(rig.gauge().security(), Security::unsealed);

    rig.chip().reset();
    ASSERT_TRUE(rig.run_until([&] { return rig.report().security == "sealed"; }, 5s));
    EXPECT_THAT(rig.report().parameters, IsEmpty());
}

TEST_P(GaugeConformance, RaisesAPermanentFailure) {
    rig.chip().suffer(sim::Upset::internal_fault);
    rig.run_for(2s);
    EXPECT_TRUE(status().sample.alarms.contains(Alarm::permanent_failure));
    EXPECT_EQ(status().sample.charge_fet_on, false);
    EXPECT_EQ(status().sample.discharge_fet_on, false);
}

TEST_P(GaugeConformance, StaysOnlineThroughRestAndSleep) {
    rig.run_for(30s, [&] { EXPECT_TRUE(is_online()) << status().problem; });
    rig.chip().suffer(sim::Upset::sleep);
    rig.run_for(60s, [&] { EXPECT_TRUE(is_online()) << status().problem; });
    EXPECT_THAT(rig.report().flags, Contains("asleep"));
}

TEST_P(GaugeConformance, NoticesRepliesThatStandStillIfItHasAClockS7) {
    rig.run_for(5s);
    std::string selection;
    std::map<std::pair<std::string, std::uint8_t>, Bytes> first_replies;
    rig.bus.before = [&](const std::string& transfer) {
        selection = transfer.starts_with("W") ? transfer : selection;
        return true;
    };
    rig.bus.alter_reply = [&](std::uint8_t reg, std::span<std::uint8_t> reply) {
        const auto first = first_replies.try_emplace({selection, reg}, reply.begin(), reply.end());
        std::ranges::copy(first.first->second, reply.begin());
    };
    rig.run_for(13s);
    EXPECT_EQ(status().problem.contains("stopped measuring"), GetParam().learns_cells);
    rig.bus.alter_reply = {};
    EXPECT_TRUE(rig.run_until([&] { return is_online(); }, 5s));
}

TEST_P(GaugeConformance, WorksOnAnAdapterThatDoesOnlySmbus) {
    rig.bus.payload_limit = 32;
    rig.gauge().set_security(Security::unsealed);
    rig.restart();
    ASSERT_TRUE(rig.charge_until_bleeding()) << status().problem;
    EXPECT_TRUE(is_known(status().estimate.state_of_charge));
    EXPECT_TRUE(status().sample.alarms.empty());
}

TEST_P(GaugeConformance, IsRecognisedByReadsAlone) {
    rig.bus.log.clear();
    const ChipSetup& setup = rig.config.hardware.setup;
    const auto sighting = recognise(rig.bus, rig.clock, setup.address);
    EXPECT_THAT(rig.bus.logged("W"), IsEmpty());
    ASSERT_TRUE(sighting);
    const Inventory inventory = take_inventory(sighting.value_or(Sighting{}), rig.bus, rig.clock);
    EXPECT_EQ(inventory.part, rig.config.hardware.part);
    EXPECT_EQ(inventory.part_is_certain, GetParam().chip != "bq4050");
    EXPECT_EQ(inventory.inputs, setup.inputs);
}

INSTANTIATE_TEST_SUITE_P(, GaugeConformance,
                         testing::Values(firmware::r1, firmware::r2, firmware::later,
                                         firmware::bq4050, firmware::bq28z610),
                         testing::PrintToStringParamName());

}  // namespace
}  // namespace cellkeeper::test::gauges
