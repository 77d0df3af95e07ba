#include "cli/arguments.hpp"

#include <gmock/gmock.h>

namespace cellkeeper::cli {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using Words = std::vector<std::string>;

auto is_usage_error(const std::string& part) {
    return testing::Throws<Failure>(AllOf(testing::Property(&Failure::cause, Cause::usage),
                                          testing::Property(&Failure::what, HasSubstr(part))));
}

template <typename Options>
Options options_of(const Words& words) {
    return std::get<Options>(parse_arguments(words).command);
}

PolicyRequest policy_request(Words words) {
    words.insert(words.begin(), "policy");
    return parse_policy_words(options_of<PolicyOptions>(words).words);
}

BalanceRequest balance_request(Words words) {
    words.insert(words.begin(), "balance");
    return parse_balance_request(options_of<BalanceOptions>(words));
}

TEST(Arguments, DefaultToEveryPackOnTheSystemBusAsText) {
    const CommonOptions common = parse_arguments({"status"}).common;
    EXPECT_EQ(common.bus, BusKind::system);
    EXPECT_EQ(common.pack, std::nullopt);
    EXPECT_FALSE(common.json);
}

TEST(Arguments, CommonOptionsGoOnEitherSideOfTheCommand) {
    for (const Words& words :
         std::vector<Words>{{"--bus", "session", "--json", "--pack", "shed", "status"},
                            {"watch", "--bus=session", "--json", "--pack", "shed"},
                            {"--json", "balance", "2", "--pack", "shed", "5", "--bus", "session"},
                            {"--bus", "session", "policy", "mode=off", "--json", "--pack=shed"},
                            {"--pack", "shed", "stop", "--bus", "session", "--json"}}) {
        SCOPED_TRACE(testing::PrintToString(words));
        const CommonOptions common = parse_arguments(words).common;
        EXPECT_EQ(common.bus, BusKind::session);
        EXPECT_EQ(common.pack, "shed");
        EXPECT_TRUE(common.json);
    }
}

TEST(Arguments, APackMayBeNamedLikeACommand) {
    const Invocation invocation = parse_arguments({"--pack", "stop", "status"});
    EXPECT_EQ(invocation.common.pack, "stop");
    EXPECT_TRUE(std::holds_alternative<StatusOptions>(invocation.command));
}

TEST(Arguments, AnswerHelpAndVersion) {
    EXPECT_EQ(options_of<HelpOptions>({"--version"}).text, "cellctl " CELLKEEPER_VERSION "\n");
    EXPECT_THAT(options_of<HelpOptions>({"--help"}).text, HasSubstr("watch"));
    EXPECT_THAT(options_of<HelpOptions>({"balance", "--help"}).text, HasSubstr("--for"));
}

TEST(Arguments, WatchIsEndlessWithoutACount) {
    EXPECT_EQ(options_of<WatchOptions>({"watch"}).count, std::nullopt);
    EXPECT_EQ(options_of<WatchOptions>({"watch", "--count", "3"}).count, 3U);
}

TEST(Arguments, MistakesAreNamed) {
    for (const auto& [words, part] : std::vector<std::pair<Words, std::string>>{
             {{}, "give a command"},
             {{"stats"}, "stats"},
             {{"status", "stop"}, "stop"},
             {{"status", "--bus", "user"}, "session"},
             {{"stop", "--pack", ""}, "empty"},
             {{"watch", "--count", "0"}, "--count"},
             {{"watch", "--count", "-1"}, "--count"},
             {{"block"}, "direction"},
             {{"block", "charging"}, "discharge"},
             {{"release", "charge", "discharge"}, "discharge"},
             {{"selftest", "--report"}, "--report"},
             {{"policy", "--reset", "mode=off"}, "--reset"}}) {
        EXPECT_THAT([&given = words] { parse_arguments(given); }, is_usage_error(part));
    }
}

TEST(PolicyWords, ShowAllOrOne) {
    EXPECT_THAT(policy_request({}).keys, ElementsAre());
    EXPECT_THAT(policy_request({"StartDelta"}).keys, ElementsAre("start_delta"));
    EXPECT_THAT(policy_request({"start_delta"}).changes, ElementsAre());
}

TEST(PolicyWords, ChangeInEverySpelling) {
    for (const auto& [words, changes] : std::vector<std::pair<Words, Settings>>{
             {{"start_delta=20mV"}, {{"start_delta", "20mV"}}},
             {{"StartDelta", "20mV"}, {{"start_delta", "20mV"}}},
             {{"START_DELTA", "20", "mV"}, {{"start_delta", "20 mV"}}},
             {{"start-delta", "=", "20 mV"}, {{"start_delta", "20 mV"}}},
             {{"min_temperature", "-5"}, {{"min_temperature", "-5"}}},
             {{"max_temperature=40\260C"}, {{"max_temperature", "40°C"}}},
             {{"stop_delta=5", "mV", "mode=off"}, {{"stop_delta", "5 mV"}, {"mode", "off"}}}}) {
        EXPECT_EQ(policy_request(words).changes, changes);
    }
}

TEST(PolicyWords, MistakesAreNamed) {
    for (const auto& [words, part] : std::vector<std::pair<Words, std::string>>{
             {{"mode="}, "KEY=VALUE"},
             {{"=off"}, "KEY=VALUE"},
             {{"max_cells", "mode=off"}, "\"max_cells\" is not"},
             {{"max_cells=1", "MaxCells=2"}, "twice"}}) {
        EXPECT_THAT([&given = words] { policy_request(given); }, is_usage_error(part));
    }
}

TEST(BalanceWords, TakeCellsApartOrWithCommas) {
    for (const Words& words : std::vector<Words>{{"2", "5"}, {"2,5"}, {"5,", "2"}, {"2, 5", "2"}}) {
        EXPECT_THAT(balance_request(words).cells, ElementsAre(2, 5));
    }
}

TEST(BalanceWords, LastAMinuteUnlessTold) {
    EXPECT_EQ(balance_request({"1"}).seconds, 60);
    EXPECT_EQ(balance_request({"1", "--for", "90"}).seconds, 90);
    EXPECT_EQ(balance_request({"--for", "10min", "1"}).seconds, 600);
    EXPECT_EQ(balance_request({"1", "--for", "1.5 h"}).seconds, 5400);
}

TEST(BalanceWords, MistakesAreNamed) {
    for (const auto& [words, part] :
         std::vector<std::pair<Words, std::string>>{{{}, "name the cells"},
                                                    {{","}, "name the cells"},
                                                    {{"0"}, "count from 1"},
                                                    {{"-1"}, "\"-1\" is not a cell"},
                                                    {{"2.5"}, "\"2.5\" is not a cell"},
                                                    {{"4294967298"}, "not a cell"},
                                                    {{"1", "--for", "0"}, "too short"},
                                                    {{"1", "--for", "4294967356"}, "too long"},
                                                    {{"1", "--for", "3 V"}, "--for"}}) {
        EXPECT_THAT([&given = words] { balance_request(given); }, is_usage_error(part));
    }
}

TEST(BlockWords, ChangeOnlyTheDirectionsNamed) {
    EXPECT_EQ(block_settings(options_of<BlockOptions>({"block", "charge"}).direction, true),
              (Settings{{"block_charge", "true"}}));
    EXPECT_EQ(block_settings(options_of<BlockOptions>({"block", "discharge"}).direction, true),
              (Settings{{"block_discharge", "true"}}));
    EXPECT_EQ(block_settings(options_of<ReleaseOptions>({"release", "both"}).direction, false),
              (Settings{{"block_charge", "false"}, {"block_discharge", "false"}}));
}

TEST(BlockWords, TheAnswerCoversBothDirections) {
    const Pack pack{"shed", {{"Policy", {{"BlockCharge", false}, {"BlockDischarge", true}}}}};
    EXPECT_EQ(block_lines(pack).front().text,
              "shed: charge is not blocked, and discharge is blocked.");
}

TEST(PackChoice, NeverGuessesAndListsTheNames) {
    const Packs packs{{.name = "garage"}, {.name = "shed"}};
    EXPECT_EQ(select_packs(packs, std::nullopt).size(), 2);
    EXPECT_EQ(only_pack(select_packs(packs, "shed")).name, "shed");
    EXPECT_THAT([&] { only_pack(packs); }, is_usage_error("--pack; the daemon has: garage, shed"));
    EXPECT_THAT([&] { select_packs(packs, "attic"); }, is_usage_error("garage, shed"));
}

}  // namespace
}  // namespace cellkeeper::cli
