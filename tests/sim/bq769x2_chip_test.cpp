#include <array>
#include <functional>

#include "bq769x2_bench.hpp"

namespace cellkeeper::sim::bq769x2 {
namespace {

using Change = std::function<void(Pack&)>;

Change cell_at(double voltage_v) {
    return [=](Pack& pack) {
        Board& board = pack.board;
        board.faults().cell_errors_v[4] = voltage_v - board.battery().voltage_v(4);
    };
}

Change pack_current(double current_a) {
    return [=](Pack& pack) { pack.board.battery().set_current(current_a); };
}

Change cells_at_celsius(double temperature_c) {
    return [=](Pack& pack) { pack.board.battery().set_temperature(temperature_c); };
}

Change die_at_celsius(double temperature_c) {
    return [=](Pack& pack) { pack.board.faults().die_temperature_c = temperature_c; };
}

TEST(Bq769x2Balancing, BleedsAtTheDutiesThatTiMeasured) {
    struct Case {
        std::vector<unsigned> slots;
        std::string mask;
        std::string power_config;
        std::array<double, 5> percent;
    };
    const std::vector<Case> cases{
        {{1, 2, 3, 4, 16}, "0F 80", "82 28", {89.4, 84.5, 84.4, 25.9, 31.7}},
        {{1, 2, 3, 4, 16}, "0F 80", "B2 28", {98.8, 98.1, 98.0, 90.2, 90.4}},
        {{1, 2, 8, 9, 16}, "83 81", "82 28", {89.7, 58.1, 58.1, 52.8, 57.6}},
        {{1, 2, 8, 9, 16}, "83 81", "B2 28", {98.7, 94.9, 94.9, 94.2, 94.3}},
    };
    for (const Case& one : cases) {
        Pack pack({.part = "bq76952", .inputs = one.slots});
        pack.set_up({"04 93 " + one.mask, "34 92 " + one.power_config});
        pack.bleed(one.mask);
        const Battery before = pack.board.battery();
        pack.wait(10s);
        for (std::size_t cell = 0; cell < one.slots.size(); ++cell) {
            const double bled_ah =
                100 * (before.state_of_charge(cell) - pack.board.battery().state_of_charge(cell));
            const double unbroken_ah = before.voltage_v(cell) / (2 * 20 + 28) * to_hours(10s);
            EXPECT_NEAR(100 * bled_ah / unbroken_ah, one.percent[cell], 2.5)
                << one.mask << ", " << one.power_config << ", cell " << cell + 1;
        }
        EXPECT_EQ(pack.broken_rules(), Rules{});
    }
}

TEST(Bq769x2Balancing, LowersTheTopCellsReading) {
    Pack pack({.part = "bq76952", .inputs = first_slots(16), .input_resistance_ohm = 100});
    pack.set_up();
    pack.bleed("05 00");
    EXPECT_EQ(pack.word(0x32), 3850 - 7);
    EXPECT_EQ(pack.word(0x14), 3700);
}

TEST(Bq769x2Balancing, StartsLateStopsSoonAndTimesOut) {
    Pack pack;
    pack.set_up({"39 93 05"});
    pack.store("83 00 03 00");
    EXPECT_EQ(pack.ask("83 00", 2), hex("03 00"));
    EXPECT_EQ(pack.bleeding(), "none");
    pack.wait(4s);
    EXPECT_EQ(pack.ask("83 00", 2), hex("03 00"));
    pack.store("83 00 03 00");
    pack.wait(4990ms);
    EXPECT_EQ(pack.ask("85 00", 2), hex("08 00"));
    EXPECT_EQ(pack.bleeding(), "1, 2");
    pack.wait(8ms);
    EXPECT_EQ(pack.bleeding(), "none");
    EXPECT_EQ(pack.ask("86 00", 12), hex("08 00 00 00 08 00 00 00 00 00 00 00"));

    pack.bleed("01 00");
    pack.store("83 00 00 00");
    EXPECT_EQ(pack.bleeding(), "1");
    pack.wait(57ms);
    EXPECT_EQ(pack.bleeding(), "none");
}

TEST(Bq769x2Balancing, StopsDropTheMask) {
    const std::vector<std::pair<Change, Change>> stops{
        {cells_at_celsius(61), cells_at_celsius(25)},
        {cells_at_celsius(-21), cells_at_celsius(25)},
        {die_at_celsius(71), die_at_celsius(25)},
        {cell_at(4.4), cell_at(3.7)},
        {pack_current(-11), pack_current(0)},
        {[](Pack& pack) { pack.command("90 00"); }, [](Pack& pack) { pack.command("92 00"); }},
        {[](Pack& pack) { pack.send("3E 0F 00; 3E 0F 00"); },
         [](Pack& pack) { pack.command("0E 00"); }},
    };
    for (std::size_t index = 0; index < stops.size(); ++index) {
        Pack pack;
        pack.set_up();
        pack.bleed("01 00");
        stops[index].first(pack);
        pack.wait(1s);
        EXPECT_EQ(pack.bleeding(), "none") << index;
        stops[index].second(pack);
        pack.wait(7s);
        EXPECT_EQ(pack.bleeding(), "none") << index;
        pack.bleed("01 00");
        EXPECT_EQ(pack.bleeding(), "1") << index;
    }
}

TEST(Bq769x2Balancing, ARefusedMaskReadsBackUntilTheNextSecond) {
    Pack pack;
    pack.set_up();
    cells_at_celsius(61)(pack);
    pack.wait(500ms);
    const double before_ah = pack.board.battery().charge_ah(0);
    pack.store("83 00 01 00");
    pack.wait(900ms);
    EXPECT_EQ(pack.ask("83 00", 2), hex("01 00"));
    pack.wait(100ms);
    EXPECT_EQ(pack.ask("83 00", 2), hex("00 00"));
    EXPECT_EQ(pack.board.battery().charge_ah(0), before_ah);
}

TEST(Bq769x2Balancing, AMaskMayReadBackOnlyOnceItActs) {
    Pack pack;
    pack.set_up();
    pack.board.faults().mask_reads_back_late = true;
    pack.store("83 00 01 00");
    EXPECT_EQ(pack.ask("83 00", 2), hex("00 00"));
    pack.wait(1s);
    EXPECT_EQ(pack.ask("83 00", 2), hex("01 00"));
}

TEST(Bq769x2Balancing, AStuckTimerNeverEndsIt) {
    Pack pack;
    pack.set_up();
    pack.board.faults().balancing_timer_stuck = true;
    pack.bleed("01 00");
    pack.wait(5min);
    EXPECT_EQ(pack.bleeding(), "1");
    pack.bleed("00 00");
    EXPECT_EQ(pack.bleeding(), "none");
}

TEST(Bq769x2Balancing, GoesOnUnderACovFault) {
    Pack pack;
    pack.set_up();
    cell_at(4.4)(pack);
    pack.wait(1s);
    pack.bleed("10 00");
    EXPECT_EQ(pack.word(0x02), 0x0800);
    EXPECT_EQ(pack.bleeding(), "5");
}

TEST(Bq769x2Balancing, AsleepNeedsCbSleep) {
    struct Case {
        const char* config;
        const char* cells;
        int sleep_bit;
    };
    for (const Case& one : {Case{"00", "none", 0x8000}, Case{"04", "1", 0x8000}, Case{"0C", "1", 0},
                            Case{"14", "none", 0x8000}}) {
        Pack pack;
        pack.set_up({"34 92 82 29", std::string("35 93 ") + one.config});
        pack.wait(2s);
        pack.bleed("01 00");
        EXPECT_EQ(pack.bleeding(), one.cells) << one.config;
        EXPECT_EQ(pack.word(0x12) & 0x8000, one.sleep_bit) << one.config;
    }
}

TEST(Bq769x2Balancing, DecidesByItself) {
    Pack pack({.part = "bq76952", .inputs = {1, 2, 8, 9, 16}});
    // While charging, three cells at most, from 3600 mV, 30 mV to start and 15 mV to stop.
    pack.set_up({"04 93 83 81", "35 93 01", "3A 93 03 10 0E 1E 0F"});
    pack.wait(21s);
    EXPECT_EQ(pack.bleeding(), "none") << "at rest";
    pack_current(0.1)(pack);
    pack.wait(21s);
    EXPECT_EQ(pack.bleeding(), "3, 5");
    pack.board.battery().set_rest_voltage(0, 3.65);
    pack.board.battery().set_rest_voltage(4, 3.71);
    pack.wait(21s);
    EXPECT_EQ(pack.bleeding(), "4") << "the stop level does not follow the lowest cell down";
    pack_current(-1)(pack);
    pack.wait(21s);
    EXPECT_EQ(pack.bleeding(), "none");

    pack_current(0)(pack);
    pack.set_up({"35 93 02"});
    pack.wait(21s);
    EXPECT_EQ(pack.bleeding(), "none") << "below the 3900 mV that holds at rest";
    pack.set_up({"3F 93 10 0E"});
    pack.wait(21s);
    EXPECT_EQ(pack.bleeding(), "2, 4");
    EXPECT_EQ(pack.broken_rules(), Rules{});
}

TEST(Bq769x2Protections, AlertTripAndRecover) {
    struct Case {
        std::uint8_t reg;
        int flag;
        Duration delay;
        int fets_left;
        Change cause;
        Change cure;
    };
    const std::vector<Case> cases{
        {0x02, 0x08, 251ms, 0x04, cell_at(4.36), cell_at(4.24)},
        {0x02, 0x04, 251ms, 0x01, cell_at(2.52), cell_at(2.64)},
        {0x02, 0x10, 20ms, 0x04, pack_current(5), pack_current(-1)},
        {0x02, 0x20, 10ms, 0x01, pack_current(-9), pack_current(1)},
        {0x02, 0x80, 15us, 0x00, pack_current(-11), pack_current(1)},
        {0x04, 0x10, 2s, 0x04, cells_at_celsius(56), cells_at_celsius(49)},
        {0x04, 0x20, 2s, 0x01, cells_at_celsius(61), cells_at_celsius(54)},
        {0x04, 0x01, 2s, 0x04, cells_at_celsius(-1), cells_at_celsius(6)},
        {0x04, 0x02, 2s, 0x01, cells_at_celsius(-1), cells_at_celsius(6)},
        {0x04, 0x40, 2s, 0x00, die_at_celsius(86), die_at_celsius(79)},
    };
    for (const Case& one : cases) {
        SCOPED_TRACE(testing::Message() << int{one.reg} << ", flag " << one.flag);
        std::ostringstream enable;
        enable << (one.reg == 0x02 ? "61 92 " : "62 92 ") << std::hex << one.flag;
        Pack pack;
        pack.set_up({"61 92 00", enable.str()});
        pack.command("22 00");
        one.cause(pack);
        pack.wait(one.delay / 2);
        EXPECT_EQ(pack.word(one.reg), one.flag);
        pack.wait(one.delay);
        EXPECT_EQ(pack.word(one.reg), one.flag << 8);
        pack.wait(250ms);
        EXPECT_EQ(pack.fets(), one.fets_left);
        one.cure(pack);
        pack.wait(2900ms);
        EXPECT_EQ(pack.word(one.reg), one.flag << 8);
        pack.wait(2400ms);
        EXPECT_EQ(pack.word(one.reg), 0);
        EXPECT_EQ(pack.fets(), 0x05);
    }
}

TEST(Bq769x2Fets, FollowFetEnTheHostAndTheMode) {
    Pack pack;
    pack.board.faults().config_update_reloads_fet_enable = true;
    const auto fets_after = [&](const std::string& code) {
        pack.command(code);
        pack.wait(250ms);
        return pack.fets();
    };
    EXPECT_EQ(fets_after("9A 00"), 0);
    EXPECT_EQ(fets_after("22 00"), 0x05);
    EXPECT_EQ(fets_after("93 00"), 0x01);
    EXPECT_EQ(fets_after("90 00"), 0);
    pack.store("43 93 50 00");
    EXPECT_EQ(fets_after("92 00"), 0) << "Mfg Status Init is loaded on entry, not on exit";
    EXPECT_EQ(pack.ask("57 00", 2), hex("40 00"));
    EXPECT_EQ(fets_after("90 00"), 0);
    EXPECT_EQ(fets_after("92 00"), 0x05);
    pack.wait(720h);
    EXPECT_EQ(pack.fets(), 0x04) << "exit allows SLEEP again, which opens CHG";
    pack_current(1)(pack);
    pack.wait(250ms);
    EXPECT_EQ(pack.fets(), 0x05);
    EXPECT_EQ(pack.broken_rules(), Rules{});
}

TEST(Bq769x2Fets, FetEnSurvivesConfigUpdateByDefault) {
    Pack pack;
    pack.command("22 00");
    pack.set_up();
    pack.wait(250ms);
    EXPECT_EQ(pack.ask("57 00", 2), hex("50 00"));
    EXPECT_EQ(pack.fets(), 0x05);
}

TEST(Bq769x2Protections, ASecondaryProtectorRaisesFuseAlone) {
    Pack pack;
    pack.set_up();
    pack.chip->suffer(Upset::fuse_driven);
    EXPECT_EQ(pack.word(0x12), 0x0500);
    EXPECT_EQ(pack.word(0x64) & 0x2008, 0x0008);
    EXPECT_EQ(pack.read(0x0A, 8), Bytes(8));
}

TEST(Bq769x2Protections, TheAlertMasksChooseWhatRaisesTheAlarm) {
    for (const auto& [masks, alarm] : {std::pair{"6F 92 08 00", 0x1000}, {"6F 92 F4 F7", 0}}) {
        Pack pack;
        pack.set_up({masks});
        cell_at(4.4)(pack);
        pack.wait(100ms);
        EXPECT_EQ(pack.word(0x64) & 0x1000, alarm);
        EXPECT_EQ(pack.broken_rules(), Rules{});
    }
}

TEST(Bq769x2Readings, GoStaleAsleepAndFrozen) {
    Pack pack;
    pack.wait(2s);
    ASSERT_EQ(pack.word(0x12) & 0x8000, 0x8000);
    cell_at(3.9)(pack);
    pack.wait(4s);
    EXPECT_EQ(pack.word(0x1C), 3740);
    pack.wait(1s);
    EXPECT_EQ(pack.word(0x1C), 3900);
    pack.chip->freeze_measurements(true);
    cell_at(3.8)(pack);
    pack.wait(1min);
    EXPECT_EQ(pack.word(0x1C), 3900);
}

}  // namespace
}  // namespace cellkeeper::sim::bq769x2
