// Addresses, bytes and formulas are literal, so that a wrong constant in the emulator fails.

#include <gmock/gmock.h>

#include "sim/bq7690x_bench.hpp"
#include "sim/bq769x0/emulator.hpp"

namespace cellkeeper::sim::bq769x0 {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

Rig four_cells(BusOptions bus = {}) {
    return {.part = "bq76920", .inputs = {1, 2, 3, 5}, .input_resistance_ohm = 47, .bus = bus};
}

Rig thirteen_cells(BusOptions bus = {}) {
    return {.part = "bq76940",
            .inputs = {1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 13, 15},
            .input_resistance_ohm = 1000,
            .bus = bus};
}

/// A plain BQ76940 with XREADY cleared, the ADC and both FETs on, and its first cell readings.
struct Running : Bench {
    Running() : Bench(thirteen_cells()) {
        send("00 20; 04 18 03");
        wait(800ms);
    }

    [[nodiscard]] int byte(std::uint8_t address) const { return read(address, 1)[0]; }
    [[nodiscard]] int counts(std::uint8_t address) const {
        const Bytes reply = read(address, 2);
        return 256 * reply[0] + reply[1];
    }
    [[nodiscard]] double die_c(std::uint8_t address) const {
        return 25 - (counts(address) * 382e-6 - 1.2) / 0.0042;
    }
    void show(std::size_t cell, double voltage_v) {
        board.faults().cell_errors_v[cell] = voltage_v - board.battery().voltage_v(cell);
    }
};

TEST(Bq769x0Vectors, CrcPart) {
    Bench bench(thirteen_cells({.crc = true}));
    bench.send("05 40 24; 06 8F 78; 0B 19 7A; 04 18 BE; 00 20 42");
    EXPECT_EQ(bench.read(0x05, 2), hex("40 85"));
    EXPECT_EQ(bench.read(0x0B, 2), hex("19 0D"));
    bench.send("01 09 88");
    EXPECT_EQ(bench.bleeding(), "1, 4");
    bench.send("01 00 B7 00 00 00 00");
    EXPECT_EQ(bench.bleeding(), "none");
    bench.board.faults().cell_errors_v[0] = 0x1F10 * 387e-6 - 0.023 - 3.70;
    bench.wait(800ms);
    EXPECT_EQ(bench.read(0x0C, 4), hex("1F 1F 10 70"));
    EXPECT_EQ(bench.chip->reconfigurations(), 2);
    EXPECT_THAT(bench.chip->violations(), IsEmpty());
}

TEST(Bq769x0Vectors, AddressAndCrcOutlastAReset) {
    const Bench bench(four_cells({.address = 0x18, .crc = true}));
    bench.chip->reset();
    EXPECT_FALSE(bench.chip->transfer(0x08, hex("0B 19 7A"), {}));
    EXPECT_TRUE(bench.chip->transfer(0x18, hex("0B 19 39"), {}));
    EXPECT_EQ(bench.chip->reconfigurations(), 1);
    EXPECT_THAT(bench.chip->violations(), IsEmpty());
}

TEST(Bq769x0Vectors, WrongCrcIsRefusedAndMissingCrcDiscarded) {
    const Bench bench(four_cells({.crc = true}));
    EXPECT_FALSE(bench.chip->transfer(0x08, hex("06 8F 8B"), {}));
    bench.send("06 8F");
    EXPECT_EQ(bench.read(0x06, 1), hex("00"));
    EXPECT_THAT(bench.chip->violations(),
                ElementsAre(HasSubstr("bad write CRC"), HasSubstr("without a CRC")));
}

TEST(Bq769x0Vectors, PlainPartStoresACrcInTheNextRegister) {
    const Running bench;
    bench.send("00 80 2B");
    EXPECT_EQ(bench.bleeding(), "1, 2, 4");
    EXPECT_THAT(bench.chip->violations(), ElementsAre(HasSubstr("reserved"), HasSubstr("idle")));
}

TEST(Bq769x0Power, BootsIdleAndConvertsOnlyWhenEnabled) {
    Running bench;
    bench.send("01 01; 09 10");
    bench.chip->reset();
    bench.wait(1h);
    EXPECT_EQ(bench.bleeding(), "none");
    EXPECT_EQ(bench.read(0x00, 12), hex("20 00 00 00 00 00 00 00 00 AC 97 00"));
    bench.send("04 10");
    bench.wait(799ms);
    EXPECT_EQ(bench.read(0x0C, 40), Bytes(40));
    bench.wait(1ms);
    EXPECT_NE(bench.counts(0x0C), 0);
}

TEST(Bq769x0Power, ShipNeedsTheExactSequence) {
    const Running bench;
    bench.send("01 01; 04 12; 04 11; 04 12");
    EXPECT_TRUE(bench.chip->charge_fet_on());
    bench.send("04 10; 04 11; 04 12");
    EXPECT_FALSE(bench.chip->transfer(0x08, hex("00"), {}));
    EXPECT_FALSE(bench.chip->charge_fet_on());
    EXPECT_EQ(bench.bleeding(), "none");
    bench.chip->reset();
    EXPECT_EQ(bench.byte(0x00), 0x20);
}

TEST(Bq769x0Readings, CellsAndPackNeedTheTrim) {
    const Running bench;
    EXPECT_EQ(bench.read(0x50, 2), hex("BB E9"));  // gain bits 10, -23 mV
    EXPECT_EQ(bench.read(0x59, 1), hex("D7"));     // gain bits 110: 365 + 22
    EXPECT_NEAR(bench.counts(0x0C) * 0.387 - 23, 3700, 0.2);
    EXPECT_EQ(bench.counts(0x1C), 0);
    EXPECT_NEAR(bench.counts(0x1E) * 0.387 - 23, 3780, 0.2);
    EXPECT_NEAR(bench.counts(0x28) * 0.387 - 23, 3820, 0.2);
    EXPECT_NEAR(4 * bench.counts(0x2A) * 0.387 - 13 * 23, 48'880, 4);
}

TEST(Bq769x0Readings, CellsRenewEvery250MsUnlessFrozen) {
    Running bench;
    const int before = bench.counts(0x0C);
    bench.show(0, 3.0);
    bench.wait(249ms);
    EXPECT_EQ(bench.counts(0x0C), before);
    bench.wait(1ms);
    EXPECT_EQ(bench.counts(0x0C), 7811);
    bench.chip->freeze_measurements(true);
    bench.show(0, 3.5);
    bench.wait(1h);
    EXPECT_EQ(bench.counts(0x0C), 7811);
}

TEST(Bq769x0Readings, CounterAveragesAndSignals) {
    Running bench;
    bench.send("06 87 0F; 05 43");
    bench.board.battery().set_current(84.4);
    bench.wait(250ms);
    EXPECT_EQ(bench.read(0x32, 2), hex("27 10"));
    EXPECT_EQ(bench.byte(0x00), 0x80);
    bench.wait(125ms);
    bench.board.battery().set_current(0);
    bench.wait(125ms);
    EXPECT_EQ(bench.counts(0x32), 5000);

    bench.send("05 03; 00 80; 05 23");
    bench.board.battery().set_current(-131.12384);
    bench.wait(1s);
    EXPECT_EQ(bench.read(0x32, 2), hex("C3 50"));
    EXPECT_EQ(bench.byte(0x05) & 0x60, 0);
    bench.send("00 80");
    bench.wait(1s);
    EXPECT_EQ(bench.byte(0x00) & 0x80, 0);
}

TEST(Bq769x0Readings, TempSelActsAtTheNextConversion) {
    Running bench;
    bench.board.faults().thermistors_ohm["ts3"] = 0;
    bench.wait(1199ms);
    EXPECT_EQ(bench.counts(0x2C), 0);
    bench.wait(1ms);
    EXPECT_EQ(bench.read(0x2C, 6), hex("10 DF 0C 45 0C 45"));  // the upper groups lag
    bench.wait(2s);
    EXPECT_EQ(bench.read(0x2C, 6), hex("10 DF 21 BF 00 00"));  // 10 k, open, shorted
    bench.send("04 10");
    bench.wait(1999ms);
    EXPECT_EQ(bench.counts(0x2C), 4319);
    bench.wait(1ms);
    EXPECT_EQ(bench.counts(0x2C), 3141);
    EXPECT_EQ(bench.byte(0x00), 0);
    bench.board.faults().die_temperature_c = 80;
    bench.wait(2s);
    EXPECT_NEAR(bench.die_c(0x30), 80, 0.1);
}

TEST(Bq769x0Readings, TheUpperGroupsFollowTempSelUpTo4200MsLate) {
    Running bench;
    bench.wait(5s);  // 200 ms before a conversion
    bench.board.faults().die_offset_k = 4;
    bench.send("04 10");
    bench.wait(2500ms);
    bench.send("04 18");
    bench.wait(1699ms);
    EXPECT_NEAR(bench.die_c(0x2C), 29, 0.1);
    EXPECT_EQ(bench.read(0x2E, 4), hex("21 BF 21 BF"));
    bench.wait(1ms);
    EXPECT_EQ(bench.counts(0x2C), 4319);
    EXPECT_NEAR(bench.die_c(0x30), 29, 0.1) << "though the thermistors are selected again";
    bench.wait(2s);
    EXPECT_EQ(bench.read(0x2E, 4), hex("21 BF 21 BF"));
}

TEST(Bq769x0Readings, EachGroupHeatsItsOwnDie) {
    Bench bench({.part = "bq76930", .inputs = {1, 2, 5, 6, 7, 10}, .input_resistance_ohm = 20});
    bench.send("00 20; 04 10; 02 01");
    bench.wait(2s);
    EXPECT_EQ(bench.read(0x2C, 2), hex("0C 45"));
    EXPECT_LT(bench.read(0x2E, 2), hex("0C 40"));
    EXPECT_THAT(bench.chip->violations(), ElementsAre(HasSubstr("switch current")));
}

TEST(Bq769x0Faults, TripAfterTheirDelayLatchAndTripAgain) {
    struct Case {
        std::string settings;
        double cell_v;
        double current_a;
        Duration delay;  ///< with the wait for a conversion
        int flag;
        int fets_left;
    };
    for (const Case& one : std::vector<Case>{{"08 10", 4.22, 0, 2250ms, 0x04, 0x02},
                                             {"08 40", 2.49, 0, 4250ms, 0x08, 0x01},
                                             {"06 87 32", 3.7, -29, 80ms, 0x01, 0x01},
                                             {"06 11 7F", 3.7, -34, 200us, 0x02, 0x01}}) {
        SCOPED_TRACE(one.settings);
        Running bench;
        bench.send(one.settings);
        bench.show(0, one.cell_v);
        bench.board.battery().set_current(one.current_a);
        for (int round = 0; round < 2; ++round) {
            bench.wait(one.delay - 1us);
            EXPECT_EQ(bench.byte(0x00), 0);
            bench.wait(1us);
            EXPECT_EQ(bench.byte(0x05), one.fets_left);
            bench.send("00 00; 05 03");
            EXPECT_EQ(bench.byte(0x00), one.flag);
            bench.send("00 0F");
            EXPECT_EQ(bench.byte(0x05), one.fets_left);
            bench.send("05 03");
            EXPECT_EQ(bench.byte(0x05), 0x03);
        }
    }
}

TEST(Bq769x0Faults, NothingTripsWithinLimitsOrOnADeadCell) {
    Running bench;
    bench.board.battery().set_current(-7.9);
    bench.show(0, 4.21);
    bench.show(1, 2.50);
    bench.show(2, 0.4);
    bench.wait(20s);
    EXPECT_EQ(bench.byte(0x00), 0);
    EXPECT_EQ(bench.byte(0x04), 0x18);
    bench.send("05 02");
    EXPECT_EQ(bench.byte(0x04), 0x98);  // LOAD_PRESENT
}

TEST(Bq769x0Faults, AnInrushOpensTheFetThatLetItIn) {
    for (const auto& [protect1, current_a] : {std::pair{"06 07", 0}, {"06 1F", -1}}) {
        Rig rig = four_cells();
        rig.power_path = {.load_capacitance_f = 0.005};
        Bench bench(rig);
        bench.board.battery().set_current(-1);
        bench.send(std::string(protect1) + "; 00 20; 05 02");
        bench.wait(4s);
        EXPECT_EQ(bench.board.current_a(), current_a) << protect1;
        EXPECT_EQ(bench.read(0x00, 1), hex(current_a == 0 ? "02" : "00"));
        EXPECT_EQ(bench.read(0x04, 1), hex("80")) << "LOAD_PRESENT";
        bench.board.battery().set_current(1);
        EXPECT_EQ(bench.board.current_a(), 0);
        bench.send("05 01");
        EXPECT_EQ(bench.board.current_a(), 1);
    }
}

TEST(Bq769x0Faults, OnlyXreadyStopsBalancing) {
    Running bench;
    bench.send("01 01 10 10");
    bench.show(1, 2.0);
    bench.chip->suffer(Upset::internal_fault);
    const double before = bench.board.battery().state_of_charge(0);
    bench.wait(1h);
    EXPECT_EQ(bench.read(0x00, 6), hex("18 01 10 10 18 00"));
    EXPECT_EQ(bench.bleeding(), "1, 9, 13");
    EXPECT_NEAR((before - bench.board.battery().state_of_charge(0)) * 100, 0.7 * 3.7 / 2005, 1e-6);

    bench.send("00 18; 05 03");
    raise_xready(*bench.chip);
    EXPECT_EQ(bench.bleeding(), "none");
    EXPECT_FALSE(bench.chip->discharge_fet_on());
    bench.send("01 01; 05 03");
    EXPECT_EQ(bench.read(0x00, 6), hex("20 00 00 00 18 00"));
    EXPECT_THAT(bench.chip->violations(), IsEmpty());
}

TEST(Bq769x0Rules, EachBrokenRuleIsRecorded) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"01 05", "idle"},           {"01 10 02", "idle"},
        {"02 12", "idle"},            // inputs 7 and 10, with 9 shorted
        {"02 01; 01 10 00", "idle"},  // only until the last byte
        {"02 08", "shorted input"},  {"04 00; 01 01", "ADC_EN"},
        {"01 01; 04 00", "ADC_EN"},  {"00 FF", "reserved"},
        {"03 20", "reserved"},       {"04 98", "reserved"},
        {"05 04", "reserved"},       {"06 20", "reserved"},
        {"07 80", "reserved"},       {"08 01", "reserved"},
        {"04 19", "SHUT"},           {"05 80", "DELAY_DIS"},
        {"0B 18", "CC_CFG"},         {"0B 19 7A", "read-only"},
        {"40 00", "undocumented"},
    };
    for (const auto& [writes, rule] : cases) {
        const Running bench;
        bench.send(writes);
        EXPECT_THAT(bench.chip->violations(), ElementsAre(HasSubstr(rule))) << writes;
    }
}

TEST(Bq769x0Rules, AbsentRegistersAreOutOfBounds) {
    for (const std::uint8_t address : hex("02 03 16 29 2E 31 34 52 58 5A")) {
        const Bench bench(four_cells());
        EXPECT_EQ(bench.read(address, 1), hex("B7"));
        EXPECT_TRUE(bench.chip->transfer(0x08, Bytes{address, 0x01}, {}));
        EXPECT_THAT(bench.chip->violations(),
                    ElementsAre(HasSubstr("read of"), HasSubstr("write")));
    }
}

TEST(Bq769x0Rules, SwitchCurrentLimitDependsOnThePart) {
    const auto overloads = [](Rig rig, double input_resistance_ohm) {
        rig.input_resistance_ohm = input_resistance_ohm;
        const Bench bench(rig);
        bench.send("00 20; 04 10; 01 01");
        return !bench.chip->violations().empty();
    };
    EXPECT_FALSE(overloads(four_cells(), 24));
    EXPECT_TRUE(overloads(four_cells(), 23));
    EXPECT_FALSE(overloads(thirteen_cells(), 370));
    EXPECT_TRUE(overloads(thirteen_cells(), 360));
}

}  // namespace
}  // namespace cellkeeper::sim::bq769x0
