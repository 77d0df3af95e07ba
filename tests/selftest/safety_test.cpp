// What the self-test leaves alone. TestedBoard watches the FETs and the bleeders in every run.

#include <optional>
#include <stdexcept>

#include <gmock/gmock.h>

#include "selftest/tested_board.hpp"

namespace cellkeeper::cli::selftest {
namespace {

const std::string fets_enabled = one_thermistor + "[pack.test.protection]\nenable_fets = true\n";
const std::string trips_set = fets_enabled + "cell_overvoltage = 3.7\ncell_undervoltage = 2.5\n";

void run_service(TestedBoard& board) {
    board.restart();
    board.run_for(15s);
    EXPECT_EQ(board.status().state, PackState::online) << board.status().problem;
    board.controller->shut_down();
}

class EachFamily : public testing::TestWithParam<std::string> {};

TEST_P(EachFamily, S6LeavesAChipInServiceAsItIs) {
    const bool is_chain = GetParam() == "bq79616" || GetParam() == "bq76pl455a";
    TestedBoard board(GetParam(), is_chain ? 12 : 5,
                      is_chain ? "[pack.test.protection]\ncell_overvoltage = 3.7" : trips_set);
    run_service(board);
    ASSERT_EQ(board.chip().discharge_fet_on(), !is_chain);
    const auto settings = board.chip().settings();
    const unsigned reconfigurations = board.chip().reconfigurations();

    EXPECT_EQ(board.run().reset.result, Result::inconclusive);
    EXPECT_EQ(board.that(Result::failed), Names{}) << listing(board.report.checks);
    EXPECT_EQ(board.ever_bled.size(), board.config.hardware.setup.cell_count());
    EXPECT_EQ(board.chip().settings(), settings);
    run_service(board);
    EXPECT_EQ(board.chip().reconfigurations(), reconfigurations);
}

TEST_P(EachFamily, S5StopsWhenInterruptedWhileACellBleeds) {
    TestedBoard board(GetParam(), GetParam() == "bq76920" ? 5 : 6);
    board.before_poll = [&] { board.stop_wanted = !board.bleeding().empty(); };
    const Checks& checks = board.run();
    EXPECT_EQ(board.ever_bled, CellSet::numbered({1}));
    EXPECT_EQ(checks.bus.result, Result::passed);
    EXPECT_THAT(checks.bleeders.detail, testing::HasSubstr("interrupted"));
    EXPECT_EQ(checks.stop.result, Result::passed);
}

TEST_P(EachFamily, S5StopsOnAnErrorThatNobodyExpects) {
    TestedBoard board(GetParam(), GetParam() == "bq76920" ? 5 : 6);
    board.before_poll = [&] {
        if (!board.bleeding().empty()) {
            throw std::runtime_error("a bug");
        }
    };
    EXPECT_THROW(board.run(), std::runtime_error);
    EXPECT_EQ(board.bleeding(), CellSet{});
}

TEST_P(EachFamily, S4BleedsNoCellBelowTheFloor) {
    TestedBoard board(GetParam(), GetParam() == "bq76920" ? 5 : 6);
    board.set_voltages({3.3, 3.18, 3.3});
    board.run();
    EXPECT_EQ(board.that(Result::failed), Names{}) << listing(board.report.checks);
    EXPECT_TRUE(board.ever_bled.contains(0));
    EXPECT_FALSE(board.ever_bled.contains(1));
    EXPECT_THAT(board.report.checks.each_bleeder.at(1).verdict.detail,
                testing::HasSubstr("below the minimum"));
    EXPECT_EQ(board.report.checks.bleeders.result, Result::inconclusive);
}

TEST_P(EachFamily, S2BleedsNothingInTheCold) {
    TestedBoard board(GetParam(), GetParam() == "bq76920" ? 5 : 6);
    board.battery().set_temperature(-10);
    EXPECT_THAT(board.run().bleeders.detail, testing::HasSubstr("too cold"));
    EXPECT_EQ(board.that(Result::failed), Names{});
    EXPECT_EQ(board.ever_bled, CellSet{});
}

INSTANTIATE_TEST_SUITE_P(, EachFamily,
                         testing::Values("bq76907", "bq76952", "bq76920", "bq79616", "bq76pl455a"),
                         [](const auto& each) { return each.param; });

/// The families that have a CONFIG_UPDATE, a reset and a timer.
class Configurable : public testing::TestWithParam<std::string> {
protected:
    /// The file changes while the service is stopped, and the test must not apply that.
    static void expect_left_unconfigured(TestedBoard& board) {
        board.config.hardware.setup.temperature_limits.max_c = 35;
        const unsigned reconfigurations = board.chip().reconfigurations();
        EXPECT_THAT(board.run().bleeders.detail, testing::HasSubstr("needs other settings"));
        EXPECT_EQ(board.that(Result::failed), Names{}) << listing(board.report.checks);
        EXPECT_EQ(board.report.checks.bus.result, Result::passed);
        EXPECT_EQ(board.chip().reconfigurations(), reconfigurations);
        EXPECT_EQ(board.ever_bled, CellSet{});
    }
};

TEST_P(Configurable, NeverEnablesTheFetsOfANewChip) {
    TestedBoard board(GetParam(), 5, trips_set);
    board.config.policy.block_charge = true;
    board.run();
    EXPECT_EQ(board.that(Result::passed).size(), check_names.size())
        << listing(board.report.checks);
    EXPECT_FALSE(board.chip().discharge_fet_on());
}

TEST_P(Configurable, S6PutsTheSettingsBackAfterItsReset) {
    TestedBoard board(GetParam(), 5, one_thermistor);
    run_service(board);
    const auto settings = board.chip().settings();
    ASSERT_EQ(board.run().reset.result, Result::passed) << listing(board.report.checks);
    EXPECT_EQ(board.chip().settings(), settings);
    const unsigned reconfigurations = board.chip().reconfigurations();
    run_service(board);
    EXPECT_EQ(board.chip().reconfigurations(), reconfigurations);
}

TEST_P(Configurable, DoesNotConfigureWhileAFetIsOn) {
    TestedBoard board(GetParam(), 5, fets_enabled);
    run_service(board);
    ASSERT_TRUE(board.chip().discharge_fet_on());
    expect_left_unconfigured(board);
}

TEST_P(Configurable, DoesNotConfigureWhileABlockHoldsTheFetsOpen) {
    for (const std::string& table : {fets_enabled, trips_set}) {
        TestedBoard board(GetParam(), 5, table);
        board.config.policy.block_charge = board.config.policy.block_discharge = true;
        run_service(board);
        ASSERT_FALSE(board.chip().charge_fet_on() || board.chip().discharge_fet_on());
        board.config.policy.block_charge = board.config.policy.block_discharge = false;
        expect_left_unconfigured(board);
    }
}

TEST_P(Configurable, DoesNotResetAChipThatWouldLoseSomething) {
    for (const char* keys : {"configure = false", "[pack.test.protection]\ncell_overvoltage = 3.7",
                             "[pack.test.protection]\ncell_overvoltage_delay = 1"}) {
        SCOPED_TRACE(keys);
        TestedBoard board(GetParam(), GetParam() == "bq76907" ? 7 : 16, one_thermistor + keys);
        run_service(board);
        const auto settings = board.chip().settings();
        EXPECT_THAT(board.run().reset.detail, testing::HasSubstr("was not reset"));
        EXPECT_EQ(board.chip().settings(), settings);
    }
}

TEST_P(Configurable, DoesNotResetAChipThatFeedsOtherParts) {
    TestedBoard board(GetParam(), 5, one_thermistor);
    board.config.hardware.setup.regulators = {.first_v = 3.3};
    EXPECT_THAT(board.run().reset.detail, testing::HasSubstr("regulators"));
}

TEST_P(Configurable, BleedsNothingNearAVoltageTrip) {
    TestedBoard board(GetParam(), 5, trips_set);
    board.set_voltages({3.6});
    run_service(board);
    board.faults().cell_errors_v[2] = *board.monitor->trips()->cell_overvoltage_v - 3.6 - 0.02;
    EXPECT_THAT(board.run().bleeders.detail, testing::HasSubstr("near a voltage trip"));
    EXPECT_EQ(board.ever_bled, CellSet{});
}

TEST_P(Configurable, S8EndsAtOnceIfTheChipIsResetWhileACellBleeds) {
    TestedBoard board(GetParam(), 5, one_thermistor);
    std::optional<Instant> reset_at;
    board.before_poll = [&] {
        if (!reset_at && !board.bleeding().empty()) {
            board.chip().reset();
            board.clock.sleep_for(500ms);
            reset_at = board.clock.now();
        }
    };
    EXPECT_THAT(board.run().cells.detail, testing::HasSubstr("reset"));
    EXPECT_EQ(board.that(Result::failed), Names{"cells"});
    EXPECT_EQ(board.ever_bled, CellSet::numbered({1}));
    EXPECT_LT(board.clock.now() - reset_at.value(), 10s);
}

TEST_P(Configurable, S4TheGuardEndsTheWaitForTheTimer) {
    TestedBoard board(GetParam(), 5, one_thermistor);
    unsigned polls = 0;
    board.before_poll = [&] {
        polls += board.is_at("waiting") ? 1U : 0U;
        if (polls == 20) {
            EXPECT_NE(board.bleeding(), CellSet{});
            board.set_voltages({3.1});
        } else if (polls == 28) {
            EXPECT_EQ(board.bleeding(), CellSet{});
        }
    };
    EXPECT_THAT(board.run().timer.detail, testing::HasSubstr("The guard"));
    EXPECT_EQ(board.report.checks.timer.result, Result::inconclusive);
    EXPECT_GE(polls, 28);
}

INSTANTIATE_TEST_SUITE_P(, Configurable, testing::Values("bq76907", "bq76952"),
                         [](const auto& each) { return each.param; });

TEST(SelftestSafety, S5SaysSoIfTheStopIsNotConfirmed) {
    TestedBoard board("bq76920", 5);
    board.may_be_left_bleeding = true;
    board.before_poll = [&] { board.bus.unplugged = !board.bleeding().empty(); };
    EXPECT_THAT(board.run().stop.detail, testing::HasSubstr("may still be bleeding"));
    EXPECT_EQ(board.that(Result::failed), (Names{"bus", "stop"}));
    EXPECT_EQ(board.bleeders_that(Result::passed), CellSet{});
}

TEST(SelftestSafety, LeavesAChipItsOwnRule) {
    TestedBoard board("bq76952", 5, one_thermistor + "[pack.test.policy]\nstrategy = \"chip\"");
    board.may_be_left_bleeding = true;
    run_service(board);
    ASSERT_TRUE(board.chip().insides().autonomous);
    const auto settings = board.chip().settings();
    board.run();
    EXPECT_EQ(board.that(Result::failed), Names{}) << listing(board.report.checks);
    EXPECT_EQ(board.report.checks.thermistors.result, Result::passed);
    EXPECT_THAT(board.report.checks.bleeders.detail, testing::HasSubstr("by itself"));
    EXPECT_EQ(board.chip().settings(), settings);
}

TEST(SelftestSafety, DoesNotRenumberTheCellsOfAChipWhoseFetsAreOn) {
    TestedBoard board("bq76907", 5, fets_enabled);
    run_service(board);
    board.config = test::pack_config("bq76907", 4, fets_enabled);
    EXPECT_THAT(board.run().cells.detail, testing::HasSubstr("a FET is on"));
    EXPECT_EQ(board.that(Result::passed), Names{"identity"});
}

TEST(SelftestSafety, S3KeepsToTheFilesCountOfCells) {
    TestedBoard board("bq79616", 48, "[pack.test.policy]\nmax_cells = 2");
    board.before_poll = [&] { EXPECT_LE(board.bleeding().size(), 2); };
    EXPECT_THAT(board.run().bleeders.detail, testing::Not(testing::HasSubstr("not tried")));
    EXPECT_EQ(board.ever_bled.size(), 48);
}

}  // namespace
}  // namespace cellkeeper::cli::selftest
