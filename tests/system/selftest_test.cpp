// cellctl selftest as an owner runs it: signals, the device's lock and the exit code.

#include <filesystem>

#include <nlohmann/json.hpp>

#include "system_test.hpp"

namespace cellkeeper::test {
namespace {

class Selftest : public SystemTest {
protected:
    [[nodiscard]] Command selftest() const {
        return preload() + Command{CELLCTL,
                                   "selftest",
                                   "--json",
                                   "--report",
                                   report,
                                   "--config",
                                   directory / "cellkeeper.toml"};
    }

    static std::string result_of(const std::string& check, const std::string& answer) {
        const auto checks = nlohmann::json::parse(answer).at("packs").at("garage").at("checks");
        for (const auto& each : checks) {
            if (each.at("name") == check) {
                return each.at("result");
            }
        }
        return "absent";
    }

    std::string report = directory / "report.json";
};

TEST_F(Selftest, S5CtrlCStopsAChipThatHasNoTimer) {
    FakeAdapter& pack = add_pack({.part = "bq76920", .cells = 5, .has_timer = false});
    pack.skip(5s);
    Process process(selftest());
    ASSERT_TRUE(eventually([&] { return !pack.bleeding().empty(); }, 120s)) << process.err();
    const Outcome outcome = process.stop(SIGINT);

    EXPECT_TRUE(pack.bleeding().empty());
    EXPECT_EQ(outcome.status, 128 + SIGINT);
    EXPECT_THAT(outcome.err, HasSubstr("bleeding cell 1"));
    for (const std::string& answer : {outcome.out, read_file(report)}) {
        EXPECT_EQ(result_of("bus", answer), "passed");
        EXPECT_EQ(result_of("bleeders", answer), "inconclusive");
        EXPECT_EQ(result_of("stop", answer), "passed");
    }
}

TEST_F(Selftest, OtherSignalsEndItInOrderToo) {
    add_pack().skip(5s);
    for (const int number : {SIGTERM, SIGHUP, SIGQUIT, SIGTSTP}) {
        std::filesystem::remove(report);
        Process process(selftest());
        ASSERT_TRUE(eventually([&] { return process.err().contains("reading"); }));
        EXPECT_EQ(process.stop(number).status, 128 + number);
        EXPECT_EQ(result_of("stop", read_file(report)), "passed");
    }
}

TEST_F(Selftest, RefusesADeviceThatTheServiceHolds) {
    FakeAdapter& pack = add_pack();
    ASSERT_TRUE(start_balancing());
    Process process(selftest());
    const Outcome outcome = process.wait();
    EXPECT_EQ(outcome.status, 3);
    EXPECT_THAT(outcome.err, HasSubstr("systemctl stop cellkeeper"));
    EXPECT_EQ(pack.transfers_by(process.pid()), 0);
    EXPECT_FALSE(std::filesystem::exists(report));
}

TEST_F(Selftest, TheExitCodeTellsOfAFailedCheckEvenIfNobodyReads) {
    add_pack().set_fault(BusFault::no_answer);
    const Outcome outcome =
        run(Command{"bash", "-c", R"(set -o pipefail; env "$@" 2>&1 | true)", "-"} + selftest());
    EXPECT_EQ(outcome.status, 6);
    EXPECT_EQ(result_of("identity", read_file(report)), "failed");
}

TEST_F(Selftest, ASimulatedPackTakesNoRealTime) {
    write_config(tables_for({}, "sim"));
    const Outcome outcome = run(selftest());
    EXPECT_EQ(outcome.status, 0) << outcome.out;
    EXPECT_EQ(result_of("timer", outcome.out), "passed");
}

}  // namespace
}  // namespace cellkeeper::test
