#include <gmock/gmock.h>

#include "chips/bq76pl455a/daisy_chain.hpp"
#include "chips/bq79616/daisy_chain.hpp"
#include "config/load.hpp"
#include "support/rig.hpp"

// The chain drivers against the frames that TI and users of real chips have published.
namespace cellkeeper::test::frames {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::IsSupersetOf;

/// Stands in for the chips, so that no emulator has a say.
class ScriptedPort final : public SerialPort {
public:
    void set_baud(unsigned rate) override { baud = rate; }
    void send(std::span<const std::uint8_t> bytes) override { sent.push_back(to_hex(bytes)); }
    std::size_t receive(std::span<std::uint8_t> room, Duration /*time_out*/) override {
        const Bytes bytes = from_hex(reply);
        const std::size_t count = std::min(bytes.size(), room.size());
        std::copy_n(bytes.begin(), count, room.begin());
        return count;
    }
    void discard_input() override {}
    void set_wake(bool /*high*/) override {}

    unsigned baud = 0;
    std::vector<std::string> sent;
    std::string reply;
};

/// Whether the log has these in this order, whatever lies between.
bool has_in_order(const std::vector<std::string>& log, const std::vector<std::string>& wanted) {
    auto next = wanted.begin();
    for (const std::string& line : log) {
        next += next != wanted.end() && line == *next ? 1 : 0;
    }
    return next == wanted.end();
}

TEST(Bq79616Frames, ReadsAndWritesAreAsPublished) {
    ScriptedPort port;
    ManualClock clock;
    bq79616::DaisyChain chain(port, clock, 3);
    port.reply = "00 00 05 00 21 F4 19";
    EXPECT_THAT(chain.read(0, 0x0500, 1), ElementsAre(0x21));
    chain.write(0, 0x030D, Bytes{0x06});
    EXPECT_THAT(port.sent, ElementsAre("80 00 05 00 00 35 DF", "90 00 03 0D 06 90 8F"));
    EXPECT_EQ(port.baud, 1'000'000U);

    const auto fresh = [&] { return bq79616::DaisyChain(port, clock, 3); };
    EXPECT_THROW(fresh().read(0, 0x020F, 12), DeviceError);
    EXPECT_THROW(fresh().read(2, 0x0568, 32), DeviceError);
    EXPECT_THROW(fresh().read_all(0x0568, 32), DeviceError);
    EXPECT_THAT(port.sent, IsSupersetOf({"80 00 02 0F 0B C0 29", "80 02 05 68 1F 5A 6F",
                                         "C0 05 68 1F 42 2D"}));
}

TEST(Bq79616Frames, AReplyForAnotherChipOrRegisterOrWithAWrongCrcIsRefused) {
    ScriptedPort port;
    ManualClock clock;
    const auto expect_refusal = [&](std::size_t chip, std::uint16_t reg) {
        bq79616::DaisyChain chain(port, clock, 3);
        EXPECT_THROW(chain.read(chip, reg, 1), DeviceError);
        EXPECT_EQ(chain.error_counts().crc, 3U);
    };
    port.reply = "00 00 05 00 21 F4 19";
    expect_refusal(1, 0x0500);
    expect_refusal(0, 0x0501);
    port.reply = "00 00 05 00 20 F4 19";
    expect_refusal(0, 0x0500);
}

TEST(Bq79616Frames, StartingWakesAndAddressesEvenALoneChip) {
    Rig rig("bq79616", 16);
    rig.monitor->start();
    EXPECT_TRUE(
        has_in_order(rig.bus.log, {"P 4000", "W D0 03 09 01 0F 74", "W D0 03 06 00 CB 44"}));
}

TEST(Bq79616Frames, TheStopIsAsPublished) {
    Rig rig("bq79616", 32);
    ASSERT_TRUE(rig.run_until_bleeding());
    rig.bus.log.clear();
    rig.monitor->stop();
    EXPECT_TRUE(has_in_order(rig.bus.log,
                             {"P 500000", "W D7 03 18 00 00 00 00 00 00 00 00 EE 5C",
                              "W D7 03 20 00 00 00 00 00 00 00 00 DD 9D", "W D0 03 2F 02 55 15"}));
    EXPECT_THAT(rig.bus.log, testing::Not(Contains("P 4000")));
}

TEST(Bq79616Settings, AreTheCodesOfTheDataSheet) {
    Rig rig("bq79616", 24, R"(thermistors = ["gpio1", { pin = "gpio4", chip = 2 }]
[pack.test.protection]
cell_overvoltage = 3.66
cell_undervoltage = 2.48)");
    rig.writes_to_bleed(CellSet::numbered({13, 24}));
    const auto top = [&](std::uint16_t reg, std::size_t size = 1) {
        return to_hex(
            bq79616::DaisyChain(rig.simulation.bus.uart(), rig.clock, 2).read(1, reg, size));
    };
    EXPECT_EQ(top(0x0002, 2), "54 06");        // no neighbours; 12 cells
    EXPECT_EQ(top(0x0009, 3), "18 1A 97");     // 3.65 V; 2.5 V; 74 % and 33 % of TSREF
    EXPECT_EQ(top(0x000E, 4), "01 08 00 00");  // GPIO1 and GPIO4
    EXPECT_EQ(top(0x0016, 2), "04 4F");        // both trips count, also from the chips above
    EXPECT_EQ(top(0x0019), "0B");
    EXPECT_EQ(top(0x0318, 16), "00 00 00 00 01 00 00 00 00 00 00 00 00 00 00 01");
    EXPECT_EQ(top(0x032A, 2), "1F 07");  // 3.2 V; 24 %
    EXPECT_EQ(top(0x032F), "30");
}

TEST(Bq79616Settings, AnOvervoltageBetweenTheBandsIsRefusedAndNotLowered) {
    for (const std::string limit_v : {"3.1", "3.83", "4.15"}) {
        EXPECT_THAT(
            [&] { pack_config("bq79616", 16, "protection.cell_overvoltage = " + limit_v); },
            testing::ThrowsMessage<ConfigError>(testing::HasSubstr("3.5 to 3.8 V or 4.175")));
    }
}

TEST(Bq79616Settings, ADieNearItsShutdownIsAnAlarm) {
    Rig rig("bq79616", 16);
    rig.faults().die_temperature_c = 110;
    rig.run_for(3s);
    EXPECT_EQ(rig.status().sample.alarms, Alarms{Alarm::die_overtemperature});
}

TEST(Bq79616Settings, TheChipStopsACellAtTheFloorByItself) {
    Rig rig("bq79616", 32);
    rig.set_voltages({3.3});
    rig.writes_to_bleed(CellSet::numbered({1, 32}));
    rig.battery().set_rest_voltage(31, 3.19);
    rig.clock.sleep_for(1s);
    EXPECT_EQ(rig.bleeding(), CellSet::numbered({1}));
    EXPECT_EQ(rig.monitor->measure().bleeding, CellSet::numbered({1}));
}

TEST(Bq79616Settings, TheChipPausesWhenHotAndThatIsReadBack) {
    Rig rig("bq79616", 16);
    rig.writes_to_bleed(CellSet::numbered({1}));
    rig.faults().die_temperature_c = 110;
    rig.monitor->measure();
    EXPECT_EQ(rig.monitor->bleed(CellSet::numbered({1})), CellSet());
    EXPECT_EQ(rig.bleeding(), CellSet());
}

TEST(Bq79616Settings, StartingEndsAnOldRunEvenIfTheWakePingsAreLost) {
    Rig rig("bq79616", 32);
    rig.writes_to_bleed(CellSet::numbered({1, 20}));
    rig.config.hardware.setup.temperature_limits.max_c = 60;
    rig.restart();
    rig.bus.before = [](const std::string& sent) { return sent != "P 4000"; };
    EXPECT_THAT(rig.monitor->start(), testing::HasSubstr("configured"));
    EXPECT_EQ(rig.chip().insides().mask, CellSet());
}

TEST(Bq79616Settings, EightCellsBleedButNoNeighbours) {
    Rig rig("bq79616", 16);
    rig.writes_to_bleed(CellSet::from_mask(0xAAAA));
    EXPECT_THROW(rig.monitor->bleed(CellSet::numbered({8, 9})), DeviceError);
}

TEST(Bq79616Settings, AChainThatNobodyTalksToShutsDown) {
    Rig rig("bq79616", 32);
    rig.monitor->stop();
    EXPECT_FALSE(rig.chip().insides().shut_down);
    rig.clock.sleep_for(11s);
    EXPECT_TRUE(rig.chip().insides().shut_down);
}

TEST(Bq76pl455aFrames, ReadsAreAsPublished) {
    ScriptedPort port;
    ManualClock clock;
    bq76pl455a::DaisyChain chain(port, clock, 3);
    port.reply = "00 01 C1 C0";
    EXPECT_THAT(chain.read(1, 0x0A, 1), ElementsAre(0x01));
    port.reply = "01 00 80 50 60";
    EXPECT_THAT(chain.read(0, 0x52, 2), ElementsAre(0x00, 0x80));

    const std::string six_cells = "0B 99 B7 99 8C 99 B2 99 B3 99 B0 99 BF 2C B1 ";
    port.reply = "00 01 C1 C0 01 00 80 50 60 " + six_cells;
    const std::vector<Bytes> results = chain.sample({12, 2, 1});
    EXPECT_EQ(to_hex(results.front()), "99 B7 99 8C 99 B2 99 B3 99 B0 99 BF");
    EXPECT_THAT(port.sent, ElementsAre("81 01 0A 00 7F 5C", "81 00 52 01 D4 9C", "E1 02 02 D0 97"));
    EXPECT_EQ(port.baud, 250'000U);
}

TEST(Bq76pl455aFrames, ALineHeldLowIsNoChip) {
    ScriptedPort port;
    ManualClock clock;
    port.reply = "00 00 00 00 00 00 00 00";
    EXPECT_FALSE(bq76pl455a::DaisyChain(port, clock, 1).wake());
}

TEST(Bq76pl455aFrames, AddressingBleedingAndStoppingAreAsPublished) {
    Rig rig("bq76pl455a", 32);
    rig.monitor->start();
    EXPECT_TRUE(has_in_order(rig.bus.log, {"P 38400", "W F2 10 10 E0 3F 35", "W F1 0E 10 54 5F",
                                           "W F1 0C 08 55 35", "W F1 0A 00 57 53"}));
    EXPECT_THAT(rig.writes_to_bleed(CellSet::numbered({1})), Contains("W 92 00 14 00 01 38 19"));
    rig.monitor->stop();
    EXPECT_THAT(rig.bus.log, Contains("W F2 14 00 00 72 BC"));
}

TEST(Bq76pl455aSettings, AreTheCodesOfTheDataSheet) {
    Rig rig("bq76pl455a", 24, R"(thermistors = [{ pin = "aux2", pull_up = "20k", supply = 5.3 }]
[pack.test.protection]
cell_overvoltage = 3.66
cell_undervoltage = 2.48)");
    rig.writes_to_bleed(CellSet::numbered({13, 24}));
    const auto top = [&](std::uint16_t reg, std::size_t size = 1) {
        return to_hex(
            bq76pl455a::DaisyChain(rig.simulation.bus.uart(), rig.clock, 2).read(1, reg, size));
    };
    EXPECT_EQ(top(0x03, 4), "0F FF 04 42");  // 12 cells, AUX2, the analog die, the module
    EXPECT_EQ(top(0x0D), "0C");
    EXPECT_EQ(top(0x10, 2), "10 20");
    EXPECT_EQ(top(0x13, 3), "20 08 01");
    EXPECT_EQ(top(0x28), "05");
    EXPECT_EQ(top(0x8C, 2), "90 84");  // 2.5 V; 3.65 V
    EXPECT_NEAR(rig.monitor->measure().temperatures_c[1], 25, 0.1);
}

TEST(Bq76pl455aSettings, AGarbledFramesFaultIsClearedAndBleedingGoesOn) {
    Rig rig("bq76pl455a", 16);
    rig.writes_to_bleed(CellSet::numbered({1}));
    rig.write_as_stranger({"F2 14 00 00 72 BD"});
    EXPECT_EQ(rig.bleeding(), CellSet());
    EXPECT_EQ(rig.monitor->bleed(CellSet::numbered({1})), CellSet::numbered({1}));
}

TEST(Bq76pl455aSettings, AChipThatIsResetBeforeItsMaskComesDoesNotBleed) {
    Rig rig("bq76pl455a", 16);
    rig.writes_to_bleed(CellSet::numbered({1}));
    rig.chip().reset();
    rig.clock.sleep_for(1s);
    EXPECT_EQ(rig.monitor->bleed(CellSet::numbered({1})), CellSet());
}

}  // namespace
}  // namespace cellkeeper::test::frames
