// cellctl against the real daemon, with its output redirected as in a script.

#include <nlohmann/json.hpp>

#include "system_test.hpp"

namespace cellkeeper::test {
namespace {

using nlohmann::json;
using testing::ContainsRegex;

class Cellctl : public SystemTest {
protected:
    void SetUp() override { ASSERT_TRUE(start_balancing()); }

    [[nodiscard]] Command cellctl(const Command& arguments) const {
        return bus.environment() + Command{"TERM=xterm", CELLCTL, "--bus", "session"} + arguments;
    }

    /// Requires success and plain text.
    [[nodiscard]] std::string output_of(const Command& arguments) const {
        const auto outcome = run(cellctl(arguments));
        EXPECT_EQ(outcome.status, 0) << outcome.err;
        EXPECT_THAT(outcome.out, Not(HasSubstr("\033")));
        return outcome.out;
    }

    static json garage_in(const std::string& text) {
        return json::parse(text).at("packs").at("garage");
    }

    FakeAdapter& pack = add_pack();
};

TEST_F(Cellctl, StatusMarksTheBleedingCell) {
    const auto text = output_of({"status"});
    EXPECT_THAT(text, HasSubstr("garage: online"));
    EXPECT_THAT(text, ContainsRegex(R"(2 +3\.4[67][0-9] V \*)"));
    EXPECT_THAT(text, ContainsRegex(R"(7 +3\.4[01][0-9] V  )"));

    const auto garage = garage_in(output_of({"status", "--json"}));
    EXPECT_EQ(garage.at("active_cells").dump(), "[2]");
    EXPECT_NEAR(garage.at("cell_voltages").at(6).get<double>(), 3.41, 0.003);
}

TEST_F(Cellctl, StatusExplainsAnOfflinePack) {
    pack.set_fault(BusFault::no_answer);
    ASSERT_TRUE(shows("Pack.State", "offline"));
    EXPECT_THAT(output_of({"status"}), HasSubstr("no answer"));
    EXPECT_TRUE(garage_in(output_of({"status", "--json"})).at("voltage").is_null());
}

TEST_F(Cellctl, PolicyShowsChangesRefusesAndResets) {
    EXPECT_THAT(output_of({"policy"}), ContainsRegex("start_delta += 20 mV"));
    EXPECT_THAT(output_of({"policy", "start_delta=30mV"}), HasSubstr("30 mV"));
    EXPECT_EQ(get("Policy.StartDelta"), "d 0.03");

    const auto refused = run(cellctl({"policy", "max_temperature=50"}));
    EXPECT_NE(refused.status, 0);
    EXPECT_THAT(refused.err, HasSubstr("45"));

    const auto garage = garage_in(output_of({"policy", "--reset", "--json"}));
    EXPECT_DOUBLE_EQ(garage.at("policy").at("start_delta").get<double>(), 0.02);
}

TEST_F(Cellctl, BalanceAndStopReachTheChip) {
    EXPECT_THAT(output_of({"balance", "4", "--for", "10min"}), HasSubstr("cell 4"));
    EXPECT_TRUE(bleeds({4}));
    EXPECT_THAT(output_of({"stop"}), HasSubstr("cell 4"));
    EXPECT_TRUE(bleeds({2}));

    EXPECT_EQ(garage_in(output_of({"balance", "6", "--json"})).at("requested_cells").dump(), "[6]");
    EXPECT_TRUE(bleeds({6}));
    EXPECT_EQ(garage_in(output_of({"stop", "--json"})).at("stopped_cells").dump(), "[6]");
    EXPECT_TRUE(bleeds({2}));
}

TEST_F(Cellctl, WatchPrintsALineForEachUpdate) {
    Process watch(cellctl({"watch"}));
    ASSERT_TRUE(eventually([&] { return watch.out().contains("bleeding cell 2"); }));
    pack.change_board([](sim::Board& board) { board.battery().set_temperature(50); });
    EXPECT_TRUE(eventually([&] { return watch.out().contains("too-hot"); }));
    EXPECT_EQ(watch.stop(SIGINT).status, 0);
    EXPECT_THAT(watch.out(), Not(HasSubstr("\033")));

    const auto updates = lines_of(output_of({"watch", "--json", "--count", "3"}));
    ASSERT_EQ(updates.size(), 3);
    EXPECT_LT(garage_in(updates[0]).at("measured_at").get<std::uint64_t>(),
              garage_in(updates[2]).at("measured_at").get<std::uint64_t>());
}

TEST_F(Cellctl, SaysWhenTheDaemonIsNotRunning) {
    ASSERT_EQ(stop_daemon().status, 0);
    const auto outcome = run(cellctl({"status", "--json"}));
    EXPECT_NE(outcome.status, 0);
    EXPECT_THAT(outcome.err, HasSubstr("cellkeeper"));
    EXPECT_EQ(json::parse(outcome.out).at("cause").get<std::string>(), "unavailable");
}

}  // namespace
}  // namespace cellkeeper::test
