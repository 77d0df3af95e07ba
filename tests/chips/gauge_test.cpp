// The gauges' frames, and what is particular to one part or one reply.

#include <map>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "chips/gauge/conversions.hpp"
#include "chips/gauge/smbus_link.hpp"
#include "chips/gauge_rig.hpp"
#include "chips/survey.hpp"
#include "config/load.hpp"

namespace cellkeeper::test::gauges {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::IsSupersetOf;
using testing::ThrowsMessage;

/// Answers each register with fixed bytes and then with ones, or refuses it. It takes any write.
struct Canned final : I2cBus {
    void write(std::uint8_t /*address*/, std::span<const std::uint8_t> bytes) override {
        written.push_back(to_hex(bytes));
        selected = bytes.size() > 2 ? to_hex(bytes.subspan(2, 1)) : "";
    }
    void read(std::uint8_t /*address*/, std::uint8_t reg, std::span<std::uint8_t> reply) override {
        const auto found = replies.find(reg == 0x44 ? "44 " + selected : to_hex(std::array{reg}));
        if (found == replies.end()) {
            throw DeviceError(DeviceFault::no_answer, "no answer");
        }
        auto bytes = from_hex(found->second);
        bytes.resize(reply.size(), 0xFF);
        std::ranges::copy(bytes, reply.begin());
    }
    std::size_t max_payload_bytes() override { return 255; }

    std::map<std::string, std::string> replies;  ///< by "09", or by "44 54" for a subcommand
    std::string selected;
    std::vector<std::string> written;
};

/// A two-cell BQ40Z50 without PEC that has none of the optional replies.
class BareGauge : public testing::Test {
protected:
    BareGauge() {
        bus.replies = {{"08", "A5 0B"},
                       {"09", "E8 1C"},
                       {"0A", "FF FF"},
                       {"0D", "3C 00"},
                       {"3F", "73 0E"},
                       {"3E", "75 0E"},
                       {"3D", "00 00"},
                       {"3C", "00 00"},
                       {"44 01", "04 01 00 00 45"},
                       {"44 02", "0D 02 00 45 00 02 11 00 34 00 03 85 00 00"},
                       {"44 54", "06 54 00 06 03 00 00"}};
    }

    const PackStatus& poll() {
        clock.sleep_for(1s);
        controller.step();
        return controller.status();
    }

    Canned bus;
    ManualClock clock;
    PackConfig pack = gauge_config("bq40z50", 2, "crc = false");
    std::unique_ptr<Monitor> monitor =
        pack.hardware.part->make_monitor(pack.hardware.setup, bus, clock);
    Controller controller{pack.hardware.model(), pack.policy, *monitor, clock};
};

TEST(GaugeFrames, ReadsThePublishedReplies) {
    Canned bus;
    bus.replies = {{"16", "30 30 B7"}, {"09", "D0 39 7E"}, {"44 01", "04 01 00 00 45 69"}};
    ManualClock clock;
    gauge::SmbusLink link(bus, clock, 0x0B, true);
    EXPECT_EQ(link.read(gauge::Word{.smbus = 0x16}), 0x3030);
    EXPECT_EQ(link.read(gauge::word::voltage), 14'800);
    EXPECT_THAT(link.read(gauge::query::device_type), ElementsAre(0x00, 0x45));
    EXPECT_THAT(bus.written, ElementsAre("44 02 01 00 79"));

    bus.replies = {{"09", "D0 39 7F"}, {"44 01", "04 01 00 00 45 68"}};
    EXPECT_THAT([&] { return link.read(gauge::word::voltage); },
                ThrowsMessage<DeviceError>(HasSubstr("wrong PEC")));
    EXPECT_THAT([&] { return link.read(gauge::query::device_type); },
                ThrowsMessage<DeviceError>(HasSubstr("wrong PEC")));
}

TEST(GaugeFrames, WritesThePublishedSmbusFrames) {
    GaugeRig rig(firmware::r2);
    rig.tune({.assignments = {{"configuration", 7}}});
    EXPECT_THAT(rig.bus.log,
                IsSupersetOf({"W 44 02 01 00 79", "R 44: 04 01 00 00 45 69", "W 44 02 02 00 46",
                              "W 44 02 08 49", "W 44 03 08 49 07 B7", "W 44 02 30 00 95"}));
    EXPECT_THAT(rig.bus.logged("W 00"), ElementsAre("W 00 14 04 0C", "W 00 72 36 19"));
}

TEST(GaugeFrames, NoWrongBitTurnsAPollsQuestionIntoAWriteToTheFlashS6) {
    GaugeRig rig(firmware::r2, {.security = sim::gauge::Security::unsealed});
    ASSERT_TRUE(rig.run_until([&] { return !rig.report().parameters.empty(); }));
    for (const std::string& write : rig.bus.logged("W ")) {
        const std::vector<std::uint8_t> meant = from_hex(write.substr(2));
        for (std::size_t bit = 0; bit < 8 * meant.size(); ++bit) {
            std::vector<std::uint8_t> bytes = meant;
            bytes[bit / 8] ^= static_cast<std::uint8_t>(1U << bit % 8);
            std::ignore = rig.gauge().transfer(0x0B, bytes, {});
            ASSERT_EQ(rig.gauge().flash_writes(), 0U) << to_hex(bytes);
        }
    }
    rig.excuse_violations();
}

TEST(GaugeFrames, ASoundThermistorDoesNotStandInForAFailedOneS7) {
    GaugeRig rig(firmware::r2, {}, "thermistors = ['ts1', 'ts2']");
    rig.faults().thermistors_ohm["ts1"] = 1e9;
    rig.bus.before = [](const std::string& write) { return !write.starts_with("W 44 02 72"); };
    rig.run_for(5s);
    EXPECT_THAT(rig.status().sample.temperatures_c,
                ElementsAre(testing::IsNan(), testing::IsNan()));
}

TEST(GaugeFrames, WritesThePublishedFramesOfTheBq28z610) {
    GaugeRig rig(firmware::bq28z610);
    rig.gauge().poke(0x470A, {0x01});
    rig.tune({.assignments = {{"configuration", 5}}});
    EXPECT_THAT(rig.bus.log, IsSupersetOf({"W 3E 14 04", "W 3E 72 36", "W 3E 0A 47 05",
                                           "W 60 A9 05", "W 3E 30 00"}));
}

TEST(GaugeConversions, GiveTheChargeOfARealLog) {
    // A BQ28Z610 at 60 %: depths 6689 and 6600, nothing drawn since.
    gauge::Block depths = from_hex("04 0E 00 00 00 00 61 3F 05 00 21 1A C8 19 00 00");
    EXPECT_NEAR(gauge::cell_state_of_charge(depths, 0, 2, 3.034), 0.592, 0.001);
    EXPECT_NEAR(gauge::cell_state_of_charge(depths, 1, 2, 3.039), 0.597, 0.001);
    depths[14] = 0xD1;  // -303 mAh
    depths[15] = 0xFE;
    EXPECT_NEAR(gauge::cell_state_of_charge(depths, 0, 2, 3.034), 0.692, 0.001);
    EXPECT_FALSE(is_known(gauge::cell_state_of_charge(depths, 0, 2, unknown)));
    EXPECT_FALSE(is_known(gauge::cell_state_of_charge(gauge::Block(32), 0, 2, 3.034)));
    EXPECT_FALSE(is_known(gauge::cell_state_of_charge({}, 0, 2, 3.034)));
}

TEST_F(BareGauge, IsOnlineWithWhatItLacksUnknownS7) {
    const PackStatus& status = poll();
    ASSERT_EQ(status.state, PackState::online) << status.problem;
    EXPECT_THAT(status.sample.cell_voltages_v, ElementsAre(3.699, 3.701));
    EXPECT_EQ(status.sample.current_a, -0.001);
    EXPECT_THAT(status.sample.temperatures_c, ElementsAre(testing::DoubleNear(24.95, 1e-6)));
    EXPECT_EQ(status.estimate.state_of_charge, 0.6);
    EXPECT_EQ(status.sample.gauge_report.firmware, "2.11 build 52");
    EXPECT_TRUE(status.sample.alarms.empty());
    EXPECT_FALSE(is_known(status.sample.die_temperature_c));
    EXPECT_FALSE(is_known(status.remaining_s[0]));
    EXPECT_FALSE(is_known(status.estimate.cells[0].capacity_ah));
    EXPECT_EQ(status.errors.bus + status.errors.crc, 0);
}

TEST_F(BareGauge, NamesEachTrip) {
    for (const auto& [bytes, alarm] : {std::pair{"01 00 00 00", Alarm::cell_undervoltage},
                                       {"02 00 00 00", Alarm::cell_overvoltage},
                                       {"08 00 00 00", Alarm::charge_overcurrent},
                                       {"10 00 00 00", Alarm::discharge_overcurrent},
                                       {"00 04 00 00", Alarm::short_circuit},
                                       {"00 20 00 00", Alarm::overtemperature},
                                       {"00 00 00 04", Alarm::undertemperature},
                                       {"00 00 10 00", Alarm::chip_fault}}) {
        bus.replies["44 51"] = std::string("06 51 00 ") + bytes;
        EXPECT_EQ(poll().sample.alarms, Alarms{alarm}) << bytes;
    }
}

TEST_F(BareGauge, ShowsATripAndItsFetsFromTheStatusAlone) {
    bus.replies["44 54"] = "06 54 00 02 4B 00 00";
    const Sample& sample = poll().sample;
    EXPECT_EQ(sample.alarms, Alarms{Alarm::chip_fault});
    EXPECT_EQ(sample.charge_fet_on, false);
    EXPECT_EQ(sample.discharge_fet_on, true);
}

TEST_F(BareGauge, NamesBleedingCellsByTheBestSignThatItHas) {
    bus.replies["44 54"] = "06 54 00 06 03 00 10";
    EXPECT_EQ(poll().reasons[0], Reason::chip_does_not_say);

    bus.replies["44 76"] = "0A 76 00 0A 00 2C 01 00 00 00 00";
    clock.sleep_for(1min);
    EXPECT_EQ(poll().sample.bleeding, CellSet{});  // it may bleed either, or both
    EXPECT_THAT(poll().remaining_s, ElementsAre(10, 300));
    bus.replies["44 76"] = "0A 76 00 0A 00 00 00 00 00 00 00";
    EXPECT_EQ(poll().sample.bleeding, CellSet::numbered({1}));

    bus.replies["44 58"] = "0D 58 00 00 00 00 00 00 00 00 00 00 00 02";
    clock.sleep_for(1min);
    EXPECT_EQ(poll().sample.bleeding, CellSet::numbered({2}));

    bus.replies["44 54"] = "06 54 00 06 03 00 00";
    EXPECT_EQ(poll().sample.bleeding, CellSet{});
}

TEST_F(BareGauge, HasAFlashMapOnlyForTheVersionsThatItIsKnownOf) {
    const auto has_map = [&](const gauge::Model& model, const std::string& number,
                             const std::string& version) {
        bus.replies["44 01"] = "04 01 00 " + number;
        bus.replies["44 02"] = "0D 02 00 00 00 " + version + " 00 16 00 03 85 00 00";
        gauge::SmbusLink link(bus, clock, 0x0B, false);
        return gauge::identify(link, model, {}).map != nullptr;
    };
    EXPECT_TRUE(has_map(gauge::bq40z50, "00 45", "01 06"));
    EXPECT_FALSE(has_map(gauge::bq40z50, "00 45", "01 07"));
    EXPECT_TRUE(has_map(gauge::bq4050, "34 9E", "00 01"));
    EXPECT_FALSE(has_map(gauge::bq4050, "00 48", "00 01"));  // a BQ40Z80
    EXPECT_TRUE(has_map(gauge::bq28z610, "10 26", "00 17"));
    EXPECT_FALSE(has_map(gauge::bq28z610, "10 26", "02 01"));
}

TEST_F(BareGauge, IsOfflineWhileItInitialisesS8) {
    ASSERT_EQ(poll().state, PackState::online);
    bus.replies["44 54"] = "06 54 00 06 03 00 01";
    EXPECT_THAT(poll().problem, HasSubstr("was reset"));
}

TEST_F(BareGauge, IsStaleOnlyOnceItsClockHasRunAndStoppedS7) {
    const auto run_at = [&](const std::string& state_time, unsigned polls) {
        bus.replies["44 74"] = "0C 74 00 00 00 00 00 00 00 " + state_time + " 00 00 00";
        for (unsigned count = 1; count < polls; ++count) {
            poll();
        }
        return poll().problem;
    };
    EXPECT_EQ(run_at("01", 30), "");
    EXPECT_EQ(run_at("02", 1), "");
    EXPECT_EQ(run_at("03", 1), "");
    EXPECT_EQ(run_at("04", 5), "");
    EXPECT_THAT(run_at("04", 6), HasSubstr("stopped measuring"));
    EXPECT_THAT(run_at("04", 10), HasSubstr("stopped measuring"));
    EXPECT_EQ(run_at("05", 4), "");
}

/// Spoils the version in so many replies to the query for the firmware.
void spoil_version(GaugeRig& rig, int replies) {
    rig.bus.alter_reply = [replies](std::uint8_t reg, std::span<std::uint8_t> reply) mutable {
        if (reg == 0x44 && reply[1] == 0x02 && reply[2] == 0x00 && replies-- > 0) {
            reply[6] ^= 0x20U;
        }
    };
}

TEST(GaugeFaults, S7OneFlippedBitDoesNotChangeTheFirmware) {
    GaugeRig rig(firmware::r2, {}, "crc = false");
    spoil_version(rig, 1);
    rig.poll();
    EXPECT_THAT(rig.report().firmware, testing::StartsWith("2.11 "));
}

TEST(GaugeFaults, S7AFalseFirmwareDoesNotLast) {
    GaugeRig rig(firmware::r2, {}, "crc = false\npoll_interval = 30");
    rig.gauge().set_security(sim::gauge::Security::full_access);
    spoil_version(rig, 2);
    rig.poll();
    ASSERT_THAT(rig.report().firmware, testing::StartsWith("2.31 "));
    rig.run_for(6min);
    EXPECT_THAT(rig.report().firmware, testing::StartsWith("2.11 "));
    EXPECT_FALSE(rig.report().parameters.empty());
}

TEST(GaugeFaults, S7AnOldStatusDoesNotPassForNewWhileSelectionsAreLost) {
    GaugeRig rig(firmware::r2);
    rig.monitor->start();  // whose last query is for the status
    rig.bus.before = [](const std::string& transfer) { return !transfer.starts_with("W"); };
    EXPECT_THROW(rig.monitor->measure(), DeviceError);
}

TEST(GaugeRecognition, WritesNothingToAnEepromOrAnotherMakersBattery) {
    ManualClock clock;
    for (const char* filling : {"00 00", "FF FF", "41 42", "B8 0B"}) {
        Canned eeprom;
        for (std::uint8_t reg = 0; reg < 0x44; ++reg) {
            eeprom.replies[to_hex(std::array{reg})] = filling;
        }
        EXPECT_FALSE(recognise(eeprom, clock, 0x55)) << filling;
        EXPECT_FALSE(recognise(eeprom, clock, 0x0B)) << filling;
        for (const char* chip : {"bq28z610", "bq40z50"}) {
            const Hardware hardware = gauge_config(chip, 2).hardware;
            EXPECT_THROW(hardware.part->make_monitor(hardware.setup, eeprom, clock)->start(),
                         DeviceError);
        }
        EXPECT_THAT(eeprom.written, IsEmpty());
    }
    Canned battery;
    battery.replies = {{"09", "D0 39 7E"}};
    EXPECT_FALSE(recognise(battery, clock, 0x0B));
    EXPECT_THAT(battery.written, IsEmpty());
}

TEST(GaugeRecognition, NamesTheWrongPartAndTheWrongAddress) {
    const auto problem_as = [](const Firmware& real, const PackConfig& configured) {
        GaugeRig rig(real);
        rig.config = configured;
        rig.restart();
        rig.run_for(1s);
        rig.excuse_violations();  // another family's reads
        return rig.status().problem;
    };
    EXPECT_THAT(problem_as(firmware::r2, gauge_config("bq4050", 4)), HasSubstr("a bq40z50's"));
    EXPECT_THAT(problem_as(firmware::bq4050, gauge_config("bq40z50", 4)),
                HasSubstr("correct `chip`"));
    EXPECT_THAT(problem_as(firmware::r2, gauge_config("bq40z50", 4, "address = 0x16")),
                HasSubstr("set address = 0x0b"));
    EXPECT_THAT(problem_as(firmware::r2, gauge_config("bq40z50", 3)), HasSubstr("`cells`"));
}

TEST(GaugeConfig, RefusesWhatAGaugeCannotDo) {
    for (const auto& [chip, line, message] :
         {std::tuple{"bq40z50", "policy.strategy = 'voltage'", "only strategy is \"chip\""},
          {"bq4050", "policy.mode = 'off'", "parameter in its flash"},
          {"bq40z50", "protection.cell_overvoltage = 4.2", "limits in its flash"},
          {"bq40z50", "thermistors = [{pin = 'ts2', beta = 3950}]", "give only the pins"},
          {"bq40z50", "inputs = [1, 4]", "only on inputs [1, 2]"},
          {"bq40z50", "loop_slow = 2", "no such setting"},
          {"bq28z610", "crc = true", "has no CRC"}}) {
        EXPECT_THAT([&] { return gauge_config(chip, 2, line); },
                    ThrowsMessage<ConfigError>(HasSubstr(message)));
    }
    const PackConfig pack = gauge_config("bq40z50", 4, "shunt = '1 mOhm'\npolicy.max_cells = 1");
    EXPECT_EQ(pack.policy.strategy, StrategyKind::chip);
    EXPECT_EQ(pack.hardware.circuit.input_resistance_ohm, 100);
}

}  // namespace
}  // namespace cellkeeper::test::gauges
