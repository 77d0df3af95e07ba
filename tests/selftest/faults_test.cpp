// Each fault fails its own check and no other, and doubt fails none.

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <utility>

#include <gmock/gmock.h>

#include "chips/registry.hpp"
#include "config/load.hpp"
#include "core/device_error.hpp"
#include "selftest/tested_board.hpp"

namespace cellkeeper::cli::selftest {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsSupersetOf;

constexpr double open_ohm = std::numeric_limits<double>::infinity();

void expect_failures(TestedBoard& board, const Names& names) {
    board.run();
    EXPECT_EQ(board.that(Result::failed), names) << listing(board.report.checks);
}

std::string name_of_part(const testing::TestParamInfo<std::string>& each) {
    return each.param;
}

Names every_part() {
    Names names;
    for (const Part* part : all_parts()) {
        names.emplace_back(part->traits().name);
    }
    return names;
}

class EveryPart : public testing::TestWithParam<std::string> {};

TEST_P(EveryPart, AHealthyPackFailsNothing) {
    const PartTraits& part = find_part(GetParam())->traits();
    for (const std::size_t cells : {part.min_cells, std::min<std::size_t>(part.max_cells, 20)}) {
        SCOPED_TRACE(cells);
        TestedBoard board(GetParam(), cells,
                          "thermistors = [\"" + std::string(part.thermistor_pins[0]) + "\"]");
        board.faults().cell_noise_v = 0.0003;
        expect_failures(board, {});
        EXPECT_THAT(board.that(Result::passed),
                    IsSupersetOf({"identity", "bus", "cells", "noise", "thermistors"}));
        if (!part.is_gauge()) {
            EXPECT_EQ(board.ever_bled.size(), cells);
        }
    }
}

INSTANTIATE_TEST_SUITE_P(, EveryPart, testing::ValuesIn(every_part()), name_of_part);

/// Five cells on one part of each family that takes masks over I2C.
class EachMonitor : public testing::TestWithParam<std::string> {
protected:
    TestedBoard board{GetParam(), 5, one_thermistor};
};

TEST_P(EachMonitor, FindsADeadBleederWhereverItIs) {
    for (const std::size_t dead : {1U, 3U, 5U}) {
        TestedBoard fresh(GetParam(), 5, one_thermistor);
        fresh.faults().cell_noise_v = 0.0007;
        fresh.faults().dead_bleeders = CellSet::numbered({dead});
        expect_failures(fresh, {"bleeders"});
        EXPECT_EQ(fresh.bleeders_that(Result::failed), CellSet::numbered({dead}));
        EXPECT_EQ(fresh.bleeders_that(Result::passed).size(), 4);
    }
}

TEST_P(EachMonitor, WithNoBleederToCompareWithNonePassesOrFails) {
    board.faults().dead_bleeders = CellSet::from_mask(0x1F);
    expect_failures(board, {});
    EXPECT_EQ(board.bleeders_that(Result::inconclusive).size(), 5);
}

TEST_P(EachMonitor, FindsAnOpenOrShortedThermistorAndBleedsNothing) {
    for (const double ohm : {open_ohm, 0.0}) {
        TestedBoard fresh(GetParam(), 5, one_thermistor);
        fresh.faults().thermistors_ohm["ts1"] = ohm;
        expect_failures(fresh, {"thermistors"});
        EXPECT_THAT(fresh.report.checks.thermistors.detail, HasSubstr("ts1"));
        EXPECT_EQ(fresh.ever_bled, CellSet{});
    }
}

TEST_P(EachMonitor, DoubtsAThermistorOfTheWrongValue) {
    board.faults().thermistors_ohm["ts1"] = 47'000;
    expect_failures(board, {});
    EXPECT_EQ(board.report.checks.thermistors.result, Result::inconclusive);
}

TEST_P(EachMonitor, FindsNoiseAndBlamesNoBleederForIt) {
    board.faults().cell_noise_v = 0.008;
    expect_failures(board, {"noise"});
}

TEST_P(EachMonitor, FindsALooseTapAndBleedsNothing) {
    board.faults().cell_errors_v = {{1, 0.3}, {2, -0.3}};
    expect_failures(board, {"cells"});
    EXPECT_THAT(board.report.checks.cells.detail, HasSubstr("between cells 2 and 3"));
    EXPECT_EQ(board.ever_bled, CellSet{});
}

TEST_P(EachMonitor, FindsAChipThatStopsMeasuring) {
    unsigned polls = 0;
    board.before_poll = [&] { board.chip().freeze_measurements(++polls > 20); };
    expect_failures(board, {"cells"});
}

TEST_P(EachMonitor, FindsLostTransfersThatRetriesHide) {
    unsigned transfers = 0;
    board.before_transfer = [&](const std::string& transfer) {
        if (board.is_at("reading") && transfer.starts_with('R') && ++transfers % 97 == 0) {
            throw DeviceError(DeviceFault::no_answer, "no answer");
        }
        return true;
    };
    expect_failures(board, {"bus"});
}

TEST_P(EachMonitor, FindsWrongCrcs) {
    TestedBoard framed(GetParam(), 5, one_thermistor + "crc = true");
    unsigned replies = 0;
    framed.bus.alter_reply = [&](std::uint8_t /*reg*/, std::span<std::uint8_t> reply) {
        if (framed.is_at("reading") && ++replies % 97 == 0) {
            reply.front() ^= 0x10U;
        }
    };
    expect_failures(framed, {"checksums"});
}

TEST_P(EachMonitor, ASilentChipFailsOnlyItsIdentity) {
    board.bus.unplugged = true;
    expect_failures(board, {"identity"});
    EXPECT_EQ(board.that(Result::passed), Names{});
}

TEST_P(EachMonitor, RippleFailsNothingAndPassesNoDeadBleeder) {
    for (const double frequency_hz : {99.9, 100.0, 100.06, 119.98}) {
        SCOPED_TRACE(frequency_hz);
        TestedBoard fresh(GetParam(), 5, one_thermistor);
        fresh.simulation.board.ripple() = {.cell_v = 0.02, .frequency_hz = frequency_hz};
        fresh.faults().cell_noise_v = 0.0005;
        fresh.faults().dead_bleeders = CellSet::numbered({2});
        EXPECT_NE(fresh.run().noise.result, Result::failed) << listing(fresh.report.checks);
        EXPECT_TRUE(fresh.bleeders_that(Result::failed).is_subset_of(CellSet::numbered({2})));
        EXPECT_FALSE(fresh.bleeders_that(Result::passed).contains(1));
    }
}

TEST_P(EachMonitor, ALoadThatComesWithTheBleedingPassesNoDeadBleeder) {
    board.faults().dead_bleeders = CellSet::numbered({3});
    board.before_poll = [&] {
        const double sag_v = board.bleeding().contains(2) ? -0.04 : 0;
        board.faults().cell_errors_v = {
            {0, sag_v}, {1, sag_v}, {2, 1.3 * sag_v}, {3, sag_v}, {4, sag_v}};
    };
    board.run();
    EXPECT_EQ(board.bleeders_that(Result::passed), CellSet::numbered({1, 2, 4, 5}));
}

INSTANTIATE_TEST_SUITE_P(, EachMonitor, testing::Values("bq76907", "bq76952", "bq76920"),
                         name_of_part);

TEST(Selftest, ANewBoardPassesEverything) {
    for (const char* part : {"bq76907", "bq76952"}) {
        TestedBoard board(part, 5, one_thermistor);
        board.run();
        EXPECT_EQ(board.that(Result::passed).size(), check_names.size())
            << listing(board.report.checks);
    }
}

/// A file of a few lines, and a chip as it comes from the factory.
PackConfig libresolar_c1() {
    return parse_config(R"([pack.garage]
board = "libresolar-c1"
device = "sim"
cells = 16
chemistry = "lfp"
capacity = "280 Ah"

[pack.garage.protection]
derive = true
)",
                        "c1.toml")
        .packs.at(0);
}

TEST(Selftest, ANewLibreSolarC1PassesEverything) {
    for (const double noise_v : {0.0, 0.0005, 0.001}) {
        TestedBoard board(libresolar_c1());
        board.faults().cell_noise_v = noise_v;
        const Instant began = board.clock.now();
        board.run();
        EXPECT_EQ(board.that(Result::passed).size(), check_names.size())
            << listing(board.report.checks);
        EXPECT_LT(board.clock.now() - began, 4min);
        EXPECT_FALSE(board.chip().charge_fet_on() || board.chip().discharge_fet_on());
    }
}

TEST(Selftest, ALibreSolarC1UnderLoadKeepsItsFetsAndFailsNothing) {
    TestedBoard board(libresolar_c1());
    board.faults().cell_noise_v = 0.001;
    ASSERT_TRUE(board.run_until([&] { return board.chip().discharge_fet_on(); }));
    board.controller->shut_down();
    board.battery().set_current(-80);
    board.simulation.board.ripple() = {.current_a = 60, .cell_v = 0.01};
    const unsigned reconfigurations = board.chip().reconfigurations();
    expect_failures(board, {});
    EXPECT_THAT(board.that(Result::passed), IsSupersetOf({"thermistors", "bleeders", "timer"}));
    EXPECT_EQ(board.report.checks.reset.result, Result::inconclusive);
    EXPECT_EQ(board.chip().reconfigurations(), reconfigurations);
}

TEST(Selftest, FindsAFailedThermistorOnTheFetsOrTheShunt) {
    for (const auto& [pin, place] : {std::pair{"dchg", "dchg (FETs)"}, {"dfetoff", "(shunt)"}}) {
        TestedBoard board(libresolar_c1());
        board.faults().thermistors_ohm[pin] = open_ohm;
        expect_failures(board, {"thermistors"});
        EXPECT_THAT(board.report.checks.thermistors.detail, HasSubstr(place));
    }
}

TEST(Selftest, FindsTheWrongPart) {
    for (const auto& [real, named] :
         {std::pair{"bq76942", "bq76952"}, {"bq76907", "bq76952"}, {"bq76940", "bq76930"}}) {
        SCOPED_TRACE(real);
        TestedBoard board(real, std::string(real) == "bq76907" ? 7 : 10);
        board.config = test::pack_config(named, 10);
        expect_failures(board, {"identity"});
        EXPECT_EQ(board.ever_bled, CellSet{});
        board.excuse_violations();  // telling parts apart takes reads of registers that one lacks
    }
}

TEST(Selftest, FindsWrongInputsAndNamesTheRightOnes) {
    TestedBoard board("bq76952", 5, "inputs = [1, 2, 7, 11, 16]");
    board.config = test::pack_config("bq76952", 5);
    expect_failures(board, {"cells"});
    EXPECT_THAT(board.report.checks.cells.detail, HasSubstr("[1, 2, 7, 11, 16]"));
    EXPECT_EQ(board.ever_bled, CellSet{});
}

TEST(Selftest, FindsACellThatTheFileLeavesOut) {
    for (const char* part : {"bq76907", "bq76952", "bq76920"}) {
        TestedBoard board(part, 5);
        board.config = test::pack_config(part, 4);
        expect_failures(board, {"cells"});
    }
}

TEST(Selftest, FindsABleederThatActsOnAnotherCell) {
    TestedBoard board("bq76907", 7, one_thermistor);
    board.faults().dead_bleeders = CellSet::numbered({2});
    board.before_poll = [&] {
        board.faults().cell_errors_v[5] = board.bleeding().contains(1) ? -0.008 : 0;
    };
    expect_failures(board, {"bleeders"});
    EXPECT_THAT(board.report.checks.bleeders.detail,
                HasSubstr("Cell 2: cell 6's reading dips instead"));
}

TEST(Selftest, TheTopCellsBiasIsNoSignOfBleeding) {
    TestedBoard board("bq76952", 5, "[pack.test.circuit]\ninput_resistance = 100");
    board.faults().dead_bleeders = CellSet::numbered({5});
    board.run();
    EXPECT_FALSE(board.bleeders_that(Result::passed).contains(4));
}

/// The emulated die follows its switches at once, and a real one takes seconds.
TEST(Selftest, ADieThatLagsAndDriftsFailsNoGoodBleederAndPassesNoDeadOne) {
    for (const double lag_s : {0.5, 2.0, 6.0, 30.0}) {
        SCOPED_TRACE(lag_s);
        TestedBoard board("bq76952", 8, one_thermistor);
        board.faults().dead_bleeders = CellSet::numbered({4});
        double rise_k = 0;
        Instant last = board.clock.now();
        board.before_poll = [&] {
            const Instant now = board.clock.now();
            const bool heats = !board.bleeding().is_subset_of(CellSet::numbered({4}));
            rise_k += ((heats ? 4 : 0) - rise_k) *
                      (1 - std::exp(-to_seconds(now - std::exchange(last, now)) / lag_s));
            board.faults().die_temperature_c =
                25 + rise_k + 0.005 * to_seconds(now.time_since_epoch());
        };
        board.run();
        EXPECT_FALSE(board.bleeders_that(Result::passed).contains(3));
        EXPECT_TRUE(board.bleeders_that(Result::failed).is_subset_of(CellSet::numbered({4})));
        if (lag_s <= 2) {
            EXPECT_EQ(board.bleeders_that(Result::passed).size(), 7);
            EXPECT_EQ(board.bleeders_that(Result::failed), CellSet::numbered({4}));
        }
    }
}

TEST(Selftest, HeatDoesNotVouchForATransistorOnTheBoard) {
    TestedBoard board("bq76952", 5,
                      "[pack.test.circuit]\nkind = \"nmos\"\ninput_resistance = 20\n"
                      "bleed_resistance = 33");
    expect_failures(board, {});
    EXPECT_EQ(board.bleeders_that(Result::inconclusive).size(), 5);
    EXPECT_THAT(board.report.checks.bleeders.detail, HasSubstr("the chip's switch closes"));
}

TEST(Selftest, FindsAStuckTimer) {
    for (const char* part : {"bq76907", "bq76952"}) {
        TestedBoard board(part, 5, one_thermistor);
        board.faults().balancing_timer_stuck = true;
        expect_failures(board, {"timer"});
    }
}

TEST(Selftest, FindsAResetThatGoesUnnoticed) {
    for (const char* part : {"bq76907", "bq76952"}) {
        TestedBoard board(part, 5, one_thermistor);
        board.before_transfer = [](const std::string& transfer) {
            return transfer != "W 3E 12 00";
        };
        expect_failures(board, {"reset"});
    }
}

TEST(Selftest, AChainOf192CellsTakesMinutesAndClaimsNothingOfItsBleeders) {
    TestedBoard board("bq79616", 192);
    board.faults().dead_bleeders = CellSet::numbered({100});
    const Instant began = board.clock.now();
    expect_failures(board, {});
    EXPECT_LT(board.clock.now() - began, 5min);
    EXPECT_EQ(board.ever_bled.size(), 192);
    EXPECT_FALSE(board.bleeders_that(Result::passed).contains(99));
    EXPECT_THAT(board.that(Result::inconclusive), IsSupersetOf({"bleeders", "timer", "reset"}));
}

TEST(Selftest, FindsABrokenChain) {
    for (const char* part : {"bq79616", "bq76pl455a"}) {
        TestedBoard board(part, 48);
        board.chain().cut_below(2);
        expect_failures(board, {"identity"});
    }
}

TEST(Selftest, FindsAChainsCellThatTheFileLeavesOut) {
    for (const char* part : {"bq79616", "bq76pl455a"}) {
        TestedBoard board(part, 48);
        board.config = test::pack_config(part, 47);
        expect_failures(board, {"cells"});
        EXPECT_EQ(board.ever_bled, CellSet{});
    }
}

TEST(Selftest, TellsAChainsNoiseFromItsRipple) {
    for (const char* part : {"bq79616", "bq76pl455a"}) {
        TestedBoard rippling(part, 12);
        rippling.simulation.board.ripple().cell_v = 0.02;
        expect_failures(rippling, {});
        EXPECT_EQ(rippling.bleeders_that(Result::failed), CellSet{});

        TestedBoard noisy(part, 12);
        noisy.faults().cell_noise_v = 0.02;
        expect_failures(noisy, {"noise"});
    }
}

TEST(Selftest, AGaugeIsReadAndNeverWritten) {
    TestedBoard board("bq40z50", 4, one_thermistor);
    board.faults().thermistors_ohm["ts1"] = open_ohm;
    expect_failures(board, {"thermistors"});
    EXPECT_THAT(board.that(Result::inconclusive), Contains("bleeders"));
    EXPECT_EQ(board.chip().reconfigurations(), 0);
}

}  // namespace
}  // namespace cellkeeper::cli::selftest
