// A new board: cellctl probe, a file that names the wrong family, and traces.

#include <array>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "system_test.hpp"

namespace cellkeeper::test {
namespace {

struct Board {
    std::string family;
    Bench bench;
};

const std::array one_of_each_family{Board{"BQ7690x", {"bq76905", 5}},
                                    Board{"BQ769x2", {"bq76952", 16}},
                                    Board{"BQ769x0", {"bq76940", 15}}};

std::vector<Board> every_framing() {
    std::vector<Board> boards;
    for (Board board : one_of_each_family) {
        for (const auto& [address, crc] : {std::pair{0x08, false}, {0x08, true}, {0x18, true}}) {
            board.bench.address = static_cast<std::uint8_t>(address);
            board.bench.crc = crc;
            boards.push_back(board);
        }
    }
    return boards;
}

std::string board_name(const testing::TestParamInfo<Board>& each) {
    return testing::PrintToString(each.param.bench);
}

class BringUp : public SystemTest {
protected:
    static Outcome probe(const Command& arguments) {
        return run(preload() + Command{CELLCTL, "probe"} + arguments);
    }

    static void expect_diagnosis(const Command& arguments, const std::string& text) {
        const auto outcome = probe(arguments);
        EXPECT_EQ(outcome.status, 3);
        EXPECT_THAT(outcome.err, HasSubstr(text));
    }
};

class Probing : public BringUp, public testing::WithParamInterface<Board> {};

TEST_P(Probing, FindsTheChipAndLeavesItAlone) {
    const Bench& bench = GetParam().bench;
    FakeAdapter& pack = add_pack(bench);
    pack.excuse_reads_of_absent_registers();
    pack.skip(5s);  // the chip was powered before the host
    const auto outcome = probe({pack.node(), "--json"});
    ASSERT_EQ(outcome.status, 0) << outcome.err;

    const auto answer = nlohmann::json::parse(outcome.out);
    EXPECT_TRUE(answer.at("problems").empty()) << outcome.out;
    ASSERT_EQ(answer.at("monitors").size(), 1);
    const auto& monitor = answer.at("monitors").at(0);
    EXPECT_EQ(monitor.at("family"), GetParam().family);
    EXPECT_EQ(monitor.at("part"), bench.part);
    EXPECT_EQ(monitor.at("address"), bench.address);
    EXPECT_EQ(monitor.at("crc"), bench.crc);
    EXPECT_TRUE(monitor.at("warnings").empty()) << outcome.out;
    ASSERT_EQ(monitor.at("cells").size(), bench.cells);
    EXPECT_EQ(monitor.at("cells").at(1).at("input"), 2);
    EXPECT_NEAR(monitor.at("cells").at(1).at("voltage").get<double>(), 3.47, 0.005);
    EXPECT_TRUE(pack.bleeding().empty());
    EXPECT_EQ(pack.bleeding_stops(), 0);
    EXPECT_EQ(pack.reconfigurations(), 0);

    write_config(answer.at("config"));
    start_daemon();
    EXPECT_TRUE(shows("Pack.State", "online", "battery"));
}

INSTANTIATE_TEST_SUITE_P(, Probing, testing::ValuesIn(every_framing()), board_name);

class WrongFamily : public BringUp, public testing::WithParamInterface<Board> {};

TEST_P(WrongFamily, IsNamedAndNothingIsWritten) {
    FakeAdapter& pack = add_pack(GetParam().bench);
    pack.excuse_reads_of_absent_registers();
    pack.skip(5s);
    for (auto [family, configured] : one_of_each_family) {
        if (family == GetParam().family) {
            continue;
        }
        SCOPED_TRACE("configured as a " + family);
        configured.address = pack.bench().address;
        write_config(tables_for(configured, pack.node()));
        start_daemon();
        EXPECT_TRUE(shows("Pack.Problem", "is a " + GetParam().family));
        EXPECT_EQ(get("Pack.State"), R"(s "offline")");
        EXPECT_EQ(stop_daemon().status, 0);
        run(cellkeeperd({"--safe-stop"}));
        EXPECT_EQ(pack.writes(), 0);
    }
}

INSTANTIATE_TEST_SUITE_P(, WrongFamily, testing::ValuesIn(every_framing()), board_name);

TEST_F(BringUp, ProbeSaysWhyItFindsNothing) {
    FakeAdapter& pack = add_pack();
    expect_diagnosis({directory / "absent"}, "no such device node");
    expect_diagnosis({pack.node(), "--address", "0x20"}, "no answer at 0x20:");
    pack.set_fault(BusFault::no_answer);
    expect_diagnosis({"--device", pack.node()}, "SHIP mode");
    pack.set_fault(BusFault::address_busy);
    expect_diagnosis({pack.node()}, "kernel driver");

    const auto unasked = probe({});
    EXPECT_EQ(unasked.status, 2);
    EXPECT_THAT(unasked.err, HasSubstr("name the monitor's bus"));
}

TEST_F(BringUp, ProbeExplainsPermissions) {
    FakeAdapter& pack = add_pack();
    std::filesystem::permissions(pack.node(), std::filesystem::perms::none);
    const Command like_any_user =
        geteuid() == 0 ? Command{"setpriv", "--bounding-set=-dac_override"} : Command{};
    const auto outcome = run(like_any_user + Command{CELLCTL, "probe", pack.node()});
    EXPECT_EQ(outcome.status, 3);
    EXPECT_THAT(outcome.err, HasSubstr("group i2c"));
}

TEST_F(BringUp, ProbeKeepsOffTheDaemonsBus) {
    FakeAdapter& pack = add_pack();
    ASSERT_TRUE(start_balancing());
    Process second(preload() + Command{CELLCTL, "probe", pack.node()});
    EXPECT_EQ(second.wait().status, 3);
    EXPECT_THAT(second.err(), HasSubstr("stop the daemon"));
    EXPECT_EQ(pack.transfers_by(second.pid()), 0);
}

TEST_F(BringUp, ProbeChecksAndTracesEachPackOfAFile) {
    add_pack().skip(5s);
    FakeAdapter& shed = add_pack({.part = "bq76952", .cells = 16, .address = 0x18}, "shed");
    shed.skip(5s);
    write_config(tables_of() + tables_for({"bq76952", 16}, shed.node(), "shed"));
    const auto outcome =
        probe({"--config", directory / "cellkeeper.toml", "--trace", directory / "bus.trace"});
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_THAT(outcome.out, HasSubstr("a BQ7690x at 0x08, CRC off"));
    EXPECT_THAT(outcome.out, HasSubstr("pack shed has address = 0x08, but the bus shows 0x18"));
    EXPECT_THAT(read_file(directory / "bus.garage.trace"), Not(HasSubstr("!")));
    EXPECT_THAT(read_file(directory / "bus.shed.trace"), HasSubstr("! no-answer"));

    write_config(outcome.out.substr(outcome.out.find("# A start")));
    EXPECT_THAT(run(cellkeeperd({"--check-config"})).out, HasSubstr("shed: OK: 16 lfp cells"));
}

TEST_F(BringUp, TheDaemonTracesEveryTransfer) {
    FakeAdapter& pack = add_pack();
    start_daemon({}, {"--trace", directory / "bus.trace"});
    ASSERT_TRUE(bleeds({2}));
    const pid_t pid = daemon().pid();
    EXPECT_NE(run(cellkeeperd({"--trace", directory / "bus.trace"})).status, 0);
    ASSERT_EQ(stop_daemon().status, 0);

    const auto lines = lines_of(read_file(directory / "bus.trace"));
    EXPECT_EQ(lines.at(0), "cellkeeper-trace 2");
    EXPECT_EQ(std::ranges::count_if(lines, testing::Matches(testing::ContainsRegex(" [RW] 08 "))),
              pack.transfers_by(pid));
}

TEST_F(BringUp, EachPackHasItsTraceAndBalancesWithoutOneToo) {
    add_pack();
    add_pack({.crc = true}, "shed");
    write_file(directory / "bus.garage.trace", "my notes");
    start_daemon({}, {"--trace", directory / "bus.trace"});
    EXPECT_TRUE(bleeds({2}));
    EXPECT_TRUE(bleeds({2}, "shed"));
    EXPECT_TRUE(logs("garage: cannot write the trace"));
    ASSERT_EQ(stop_daemon().status, 0);
    EXPECT_EQ(read_file(directory / "bus.garage.trace"), "my notes");
    EXPECT_THAT(read_file(directory / "bus.shed.trace"), HasSubstr(" W 08 "));
}

}  // namespace
}  // namespace cellkeeper::test
