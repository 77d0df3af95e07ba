// The estimates on D-Bus, and what has been learned across restarts.

#include <nlohmann/json.hpp>

#include "core/units.hpp"
#include "system_test.hpp"

namespace cellkeeper::test {
namespace {

class Estimates : public SystemTest {
protected:
    [[nodiscard]] double number(const std::string& property) const {
        const std::string value = get("Gauge." + property);
        return value.starts_with("d ") ? std::stod(value.substr(2)) : unknown;
    }

    /// Returns the state of charge.
    double start_gauging(const Command& environment = {}) {
        start_daemon(environment);
        EXPECT_TRUE(eventually([&] { return is_known(number("StateOfCharge")); }));
        return number("StateOfCharge");
    }

    /// Leaves a state that the voltages alone would not give: a count of 1234 Wh.
    void store_a_history() {
        start_gauging();
        ASSERT_EQ(stop_daemon().status, 0);
        auto stored = nlohmann::json::parse(read_file(learned_path));
        stored["learned"]["energy_out_wh"] = 1234;
        write_file(learned_path, stored.dump());
    }

    FakeAdapter& pack = add_pack();
    std::string learned_path = directory / "state/garage.learned.json";
    std::string checkpoint_path = directory / "run/garage.checkpoint.json";
};

TEST_F(Estimates, CarriesOnAfterARestartAndKnowsOnlyItsCountersWhileOffline) {
    store_a_history();
    EXPECT_GT(start_gauging(), 80);
    EXPECT_THAT(get("Gauge.CellCapacity"), testing::StartsWith("ad 7 "));
    const Outcome status = run(bus.environment() + Command{CELLCTL, "--bus", "session", "status"});
    EXPECT_THAT(status.out, HasSubstr("energy out 1.23 kWh"));

    pack.set_fault(BusFault::no_answer);
    EXPECT_TRUE(shows("Gauge.StateOfCharge", "nan"));
    EXPECT_NEAR(number("EnergyOut"), 1234, 1);
}

TEST_F(Estimates, LosesUnderOnePercentToSigkill) {
    // A tiny pack on its plateau: the count moves in seconds, and the voltage cannot replace it.
    std::string tables = tables_of();
    write_config(tables.replace(tables.find("capacity = 100"), 14, "capacity = 0.5"));
    pack.change_board([](sim::Board& board) {
        for (std::size_t cell = 0; cell < board.battery().cell_count(); ++cell) {
            board.battery().set_rest_voltage(cell, 3.29);
        }
    });
    for (const Command& environment :
         {Command{}, Command{"RUNTIME_DIRECTORY=" + directory / "run"}}) {
        start_gauging(environment);
        ASSERT_EQ(call("Gauge.SetStateOfCharge", {"d", "40"}), "");
        ASSERT_TRUE(eventually([&] { return std::abs(number("StateOfCharge") - 40) < 0.1; }));
        pack.change_board([](sim::Board& board) { board.battery().set_current(-5); });
        ASSERT_TRUE(eventually([&] { return number("StateOfCharge") < 38; }));
        pack.change_board([](sim::Board& board) { board.battery().set_current(0); });
        ASSERT_TRUE(keeps_polling(1s));
        const double before = number("StateOfCharge");
        stop_daemon(SIGKILL);
        const auto stored =
            nlohmann::json::parse(read_file(environment.empty() ? learned_path : checkpoint_path));
        EXPECT_NEAR(100 * stored.at("learned").at("charge").at("state_of_charge").get<double>(),
                    before, environment.empty() ? 1 : 0.2);
        EXPECT_NEAR(start_gauging(environment), before, 1);
        EXPECT_GT(number("EnergyOut"), 0);
        stop_daemon();
    }
}

TEST_F(Estimates, TakesAnOwnersCorrectionsAndKeepsThem) {
    pack.change_board([](sim::Board& board) {
        for (std::size_t cell = 0; cell < board.battery().cell_count(); ++cell) {
            board.battery().set_rest_voltage(cell, 3.29);
        }
    });
    start_gauging();
    const Command cellctl = bus.environment() + Command{CELLCTL, "--bus", "session"};
    EXPECT_EQ(run(cellctl + Command{"replaced", "2,5"}).out,
              "garage: cells 2, 5 will be learned anew.\n");
    EXPECT_TRUE(logs("marked as replaced"));
    EXPECT_EQ(run(cellctl + Command{"set-charge", "41%"}).status, 0);
    EXPECT_TRUE(eventually([&] { return std::abs(number("StateOfCharge") - 41) < 0.5; }));

    for (const std::string percent : {"101", "nan"}) {
        EXPECT_THAT(call("Gauge.SetStateOfCharge", {"d", percent}), HasSubstr("InvalidValue"));
    }
    for (const Command& cells : {Command{"au", "0"}, {"au", "1", "0"}, {"au", "1", "8"}}) {
        EXPECT_THAT(call("Gauge.MarkReplaced", cells), HasSubstr("InvalidValue"));
    }
    stop_daemon();
    EXPECT_NEAR(start_gauging(), 41, 1);

    pack.set_fault(BusFault::no_answer);
    ASSERT_TRUE(shows("Pack.State", "offline"));
    EXPECT_THAT(call("Gauge.SetStateOfCharge", {"d", "50"}), HasSubstr("Offline"));
}

TEST_F(Estimates, SetsATruncatedFileAside) {
    store_a_history();
    const std::string truncated = read_file(learned_path).substr(0, 200);
    write_file(learned_path, truncated);
    start_gauging();
    EXPECT_TRUE(logs("kept as " + learned_path + ".bad"));
    EXPECT_EQ(read_file(learned_path + ".bad"), truncated);
    EXPECT_LT(number("EnergyOut"), 1);
}

TEST_F(Estimates, NeedsItsCurveToStartButNotToStop) {
    std::string tables = tables_of();
    write_config(tables.insert(tables.find("chemistry"), "ocv_curve = \"cells.csv\"\n"));
    write_file(directory / "cells.csv", "soc,voltage_V\n0,3.0\n100,3.8\n");
    EXPECT_NEAR(start_gauging(), 51, 10);
    ASSERT_TRUE(bleeds({2}));
    stop_daemon(SIGKILL);

    std::filesystem::remove(directory / "cells.csv");
    EXPECT_EQ(run(cellkeeperd({"--check-config"})).status, bad_configuration_status);
    const Outcome stopped = run(cellkeeperd({"--safe-stop"}));
    EXPECT_EQ(stopped.status, 0);
    EXPECT_THAT(stopped.err, Not(HasSubstr("cells.csv")));
    EXPECT_TRUE(pack.bleeding().empty());
}

TEST_F(Estimates, ReplaysALogAsCsvOrJson) {
    write_file(directory / "log.csv", "time_s,current_A,voltage_V\n0,0,0\n1.5,0,3.2\n,0,3.2\n");
    const Command replay{CELLCTL, "replay", "--config", directory / "cellkeeper.toml",
                         directory / "log.csv"};
    const Outcome csv = run(replay);
    EXPECT_THAT(lines_of(csv.out),
                testing::ElementsAre("time_s,soc,soc_uncertainty,cell1_soc,alarms", "0,,,,",
                                     testing::MatchesRegex("1\\.5,([0-9.]+,){3}"),
                                     testing::MatchesRegex(",([0-9.]+,){3}")));
    EXPECT_THAT(csv.err, HasSubstr("glitches: 2, the first on line 2: cell 1 is 0 V"));

    const auto garage =
        nlohmann::json::parse(run(replay + Command{"--json"}).out).at("packs").at("garage");
    EXPECT_EQ(garage.at("rows").at(1).at("soc"), std::stod(between(csv.out, "\n1.5,", ",")));
    EXPECT_EQ(garage.at("summary").at("glitches"), 2);
}

}  // namespace
}  // namespace cellkeeper::test
