// The daemon as systemd and an administrator see it: start, reload, stop and failing devices.

#include "notify_socket.hpp"
#include "system_test.hpp"

namespace cellkeeper::test {
namespace {

constexpr auto misspelt_key = "max_temprature = 40\n";

class Service : public SystemTest {
protected:
    void reload(const std::string& config) {
        write_config(config);
        daemon().signal(SIGHUP);
    }

    void expect_safe_stop_despite_a_bad_file(const Command& environment) {
        ASSERT_TRUE(start_balancing(environment));
        write_config("[pack.garage\n");
        stop_daemon(SIGKILL);
        ASSERT_FALSE(pack.bleeding().empty());

        const auto safe_stop = run(environment + cellkeeperd({"--safe-stop"}));
        EXPECT_EQ(safe_stop.status, bad_configuration_status) << safe_stop.err;
        EXPECT_TRUE(bleeds({}));
    }

    FakeAdapter& pack = add_pack();
    NotifySocket manager;
};

TEST_F(Service, RefusesABadFileBeforeTouchingTheDevice) {
    write_config(tables_of() + misspelt_key);
    const auto line = std::to_string(lines_of(tables_of()).size() + 1);
    for (const auto& arguments : {Command{}, Command{"--check-config"}}) {
        Process refused(cellkeeperd(arguments));
        const auto outcome = refused.wait();
        EXPECT_EQ(outcome.status, bad_configuration_status);
        EXPECT_THAT(outcome.err, HasSubstr("cellkeeper.toml:" + line));
        EXPECT_THAT(outcome.err, HasSubstr("max_temperature"));
        EXPECT_EQ(pack.transfers_by(refused.pid()), 0);
    }
}

TEST_F(Service, ChecksAGoodFileWithoutTheDeviceOrDbus) {
    bus.stop();
    Process check(cellkeeperd({"--check-config"}));
    EXPECT_EQ(check.wait().status, 0) << check.err();
    EXPECT_EQ(pack.transfers_by(check.pid()), 0);
}

TEST_F(Service, SafeStopFallsBackOnTheCopyInTheStateDirectory) {
    expect_safe_stop_despite_a_bad_file({});
}

TEST_F(Service, SafeStopFallsBackOnTheCopyInTheRuntimeDirectory) {
    const ScratchDirectory runtime;
    expect_safe_stop_despite_a_bad_file({"RUNTIME_DIRECTORY=" + runtime.path().string()});
    EXPECT_FALSE(std::filesystem::is_empty(runtime.path()));
}

TEST_F(Service, ASecondInstanceExitsAndSendsNothing) {
    ASSERT_TRUE(start_balancing());
    Process second(cellkeeperd());
    EXPECT_NE(second.wait().status, 0);
    EXPECT_THAT(second.err(), Not(HasSubstr("Sanitizer")));
    EXPECT_EQ(pack.transfers_by(second.pid()), 0);
    EXPECT_GT(pack.transfers_by(daemon().pid()), 0);
    EXPECT_EQ(pack.bleeding_stops(), 0);
}

TEST_F(Service, AnAbsentNodeIsOfflineUntilItAppears) {
    std::filesystem::remove(pack.node());
    start_daemon(manager.environment());
    ASSERT_TRUE(shows("Pack.State", "offline"));
    EXPECT_THAT(get("Pack.Problem"), HasSubstr(pack.node().string()));
    EXPECT_EQ(get("Pack.CellVoltages"), "ad 0");
    EXPECT_EQ(get("Pack.Voltage"), "d nan");
    EXPECT_EQ(call("Balancer.Balance", {"auu", "1", "4", "60"}),
              "org.cellkeeper.Bms1.Error.Offline");
    EXPECT_TRUE(manager.receives("READY=1"));
    EXPECT_TRUE(manager.receives("WATCHDOG=1", 3));

    pack.create_node();
    ASSERT_TRUE(bleeds({2}));
    EXPECT_EQ(get("Pack.Problem"), R"(s "")");
}

TEST_F(Service, SaysThatAKernelDriverHoldsTheAddress) {
    pack.set_fault(BusFault::address_busy);
    start_daemon();
    EXPECT_TRUE(shows("Pack.Problem", "kernel driver"));
    EXPECT_EQ(pack.transfers_by(daemon().pid()), 0);
}

TEST_F(Service, ASilentChipIsOfflineWithUnknownValuesUntilItAnswers) {
    ASSERT_TRUE(start_balancing());
    pack.set_fault(BusFault::no_answer);
    ASSERT_TRUE(shows("Pack.State", "offline"));
    EXPECT_THAT(get("Pack.Problem"), testing::AllOf(HasSubstr("answer"), HasSubstr("0x08")));
    EXPECT_EQ(get("Pack.CellVoltages"), "ad 7 nan nan nan nan nan nan nan");
    EXPECT_NE(get("Pack.BusErrors"), "t 0");

    pack.set_fault(BusFault::none);
    EXPECT_TRUE(shows("Pack.State", "online"));
    EXPECT_TRUE(shows("Balancer.ActiveCells", "au 1 2"));
}

TEST_F(Service, AHungBusStarvesTheWatchdogAndDelaysNothingElse) {
    auto& shed = add_pack({}, "shed");
    ASSERT_TRUE(start_balancing(manager.environment()));
    ASSERT_TRUE(manager.receives("WATCHDOG=1"));

    pack.set_fault(BusFault::hung);
    ASSERT_TRUE(shows("Pack.State", "offline"));
    EXPECT_EQ(get("Pack.Voltage"), "d nan");
    EXPECT_EQ(set("Policy.StartDelta", {"d", "0.03"}), "");
    long pings = 0;
    EXPECT_TRUE(eventually([&] {
        pings = manager.count("WATCHDOG=1");
        return keeps_polling(3s, "shed") && manager.count("WATCHDOG=1") == pings;
    }));
    EXPECT_EQ(get("Pack.State", "shed"), R"(s "online")");
    EXPECT_EQ(shed.bleeding_stops(), 0);
    EXPECT_TRUE(eventually([&, sent = shed.keep_alives()] { return shed.keep_alives() > sent; }));
    EXPECT_LT(shed.longest_keep_alive_gap(), 5s) << "S1";

    pack.set_fault(BusFault::none);
    EXPECT_TRUE(shows("Pack.State", "online"));
    EXPECT_TRUE(manager.receives("WATCHDOG=1", pings + 1));
}

TEST_F(Service, ConfiguringOverASlowBusIsNoHang) {
    add_pack({.part = "bq76952", .cells = 16, .byte_time = 2ms}, "slow");
    start_daemon(manager.environment());
    ASSERT_TRUE(shows("Pack.State", "online", "slow"));
    EXPECT_THAT(daemon().err(), Not(HasSubstr("slow: offline")));
}

TEST_F(Service, ReportsToTheServiceManager) {
    start_daemon(manager.environment());
    ASSERT_TRUE(manager.receives("READY=1"));
    EXPECT_EQ(get("Pack.CellCount"), "u 7") << "ready means that clients are served";
    EXPECT_TRUE(manager.receives("STATUS=.*garage.*"));
    EXPECT_TRUE(manager.receives("WATCHDOG=1", 3));
}

TEST_F(Service, LogsChangesAndNothingElse) {
    ASSERT_TRUE(start_balancing());
    ASSERT_TRUE(keeps_polling(1s));
    const auto log = daemon().err();
    ASSERT_TRUE(keeps_polling(6s));  // spans a keep-alive
    EXPECT_EQ(daemon().err(), log);

    pack.change_board([](sim::Board& board) { board.battery().set_temperature(50); });
    EXPECT_TRUE(logs("hot"));
}

TEST_F(Service, MarksPrioritiesOnlyWhenItsOutputIsTheJournal) {
    write_config(tables_of() + misspelt_key);
    const auto log_with = [&](const std::string& stream) {
        const std::string script = "JOURNAL_STREAM=" + stream + R"( exec env "$@")";
        return run(Command{"sh", "-c", script, "sh"} + cellkeeperd()).err;
    };
    EXPECT_THAT(log_with("$(stat -Lc %d:%i /proc/$$/fd/2)"), testing::StartsWith("<3>/"));
    EXPECT_THAT(log_with("$(stat -Lc %d:%i /proc/$$/fd/1)"), testing::StartsWith("/"));
}

TEST_F(Service, AReloadAppliesANewPolicyWithoutReconfiguring) {
    ASSERT_TRUE(start_balancing());
    const auto reconfigurations = pack.reconfigurations();
    reload(tables_of() + "mode = \"off\"\n");
    EXPECT_TRUE(shows("Policy.Mode", R"("off")"));
    EXPECT_TRUE(bleeds({}));
    EXPECT_EQ(pack.reconfigurations(), reconfigurations);
}

TEST_F(Service, AReloadOfABadFileKeepsTheRunningSettings) {
    ASSERT_TRUE(start_balancing());
    reload(tables_of() + "mode = \"off\"\n" + misspelt_key);
    ASSERT_TRUE(logs("max_temprature"));
    ASSERT_TRUE(keeps_polling(1s));
    EXPECT_EQ(get("Policy.Mode"), R"(s "auto")");
    EXPECT_EQ(pack.bleeding_stops(), 0);
}

TEST_F(Service, AReloadAddsAndRemovesPacks) {
    ASSERT_TRUE(start_balancing());
    Process monitor(bus.busctl({"monitor", service}));
    const auto announces = [&](const std::string& text) {
        return eventually([&] { return monitor.out().contains(text); });
    };
    ASSERT_TRUE(announces("PropertiesChanged"));

    add_pack({"bq76905", 5}, "shed");
    daemon().signal(SIGHUP);
    ASSERT_TRUE(bleeds({2}, "shed"));
    EXPECT_TRUE(announces("InterfacesAdded"));
    EXPECT_EQ(pack.bleeding_stops(), 0);

    reload(tables_of("shed"));
    EXPECT_TRUE(bleeds({}, "garage"));
    EXPECT_TRUE(announces("InterfacesRemoved"));
    EXPECT_THAT(run(bus.busctl(list_objects())).out,
                testing::AllOf(HasSubstr("/pack/shed"), Not(HasSubstr("/pack/garage"))));
}

TEST_F(Service, OutlivesARestartOfItsBus) {
    ASSERT_TRUE(start_balancing());
    bus.stop();
    const auto transfers = pack.transfers_by(daemon().pid());
    EXPECT_TRUE(eventually([&] { return pack.transfers_by(daemon().pid()) > transfers + 100; }));

    bus.start();
    ASSERT_TRUE(shows("Balancer.ActiveCells", "au 1 2"));
    EXPECT_EQ(pack.bleeding_stops(), 0);
    EXPECT_EQ(set("Policy.Mode", {"s", "off"}), "");
    EXPECT_TRUE(bleeds({}));
}

}  // namespace
}  // namespace cellkeeper::test
