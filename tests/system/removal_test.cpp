// A BQ769x0 bleeds until it is told to stop, so a pack must not be forgotten before it has been
// (S5).

#include <sysexits.h>

#include "notify_socket.hpp"
#include "system_test.hpp"

namespace cellkeeper::test {
namespace {

class CutOff : public SystemTest {
protected:
    void SetUp() override {
        ASSERT_TRUE(start_balancing(environment));
        pack.set_fault(BusFault::no_answer);
        ASSERT_TRUE(shows("Pack.State", "offline"));
    }

    void reload(const std::string& config) {
        write_config(config);
        daemon().signal(SIGHUP);
    }

    AssertionResult is_owed_a_stop() { return logs("garage: its cells may still be bleeding"); }

    AssertionResult is_stopped_once_it_answers() {
        if (pack.bleeding().empty()) {
            return testing::AssertionFailure() << "it has not been bleeding";
        }
        pack.set_fault(BusFault::none);
        return bleeds({});
    }

    int safe_stop() { return run(environment + cellkeeperd({"--safe-stop"})).status; }

    FakeAdapter& pack = add_pack({.part = "bq76920", .cells = 5, .has_timer = false});
    std::string other_pack = tables_for({}, "sim", "shed");
    NotifySocket manager;
    ScratchDirectory runtime;
    Command environment =
        manager.environment() + Command{"RUNTIME_DIRECTORY=" + runtime.path().string()};
};

TEST_F(CutOff, AndRemovedItIsRetriedUntilItConfirms) {
    reload(other_pack);
    ASSERT_TRUE(is_owed_a_stop());
    EXPECT_TRUE(shows("Pack.State", "online", "shed"));
    EXPECT_TRUE(manager.receives("STATUS=.*garage: removed, but may still be bleeding"));
    EXPECT_THAT(read_file(runtime / "running.toml"), HasSubstr(pack.node().string()));

    EXPECT_TRUE(is_stopped_once_it_answers());
    EXPECT_TRUE(logs("garage: all bleeders are off"));
    EXPECT_TRUE(eventually([&] { return read_file(runtime / "running.toml").empty(); }));
}

TEST_F(CutOff, AndRemovedItFailsTheSafeStopUntilItConfirms) {
    reload(other_pack);
    ASSERT_TRUE(is_owed_a_stop());
    stop_daemon(SIGKILL);
    EXPECT_EQ(safe_stop(), EX_UNAVAILABLE);

    pack.set_fault(BusFault::none);
    EXPECT_EQ(safe_stop(), EX_OK);
    EXPECT_TRUE(pack.bleeding().empty());
    pack.set_fault(BusFault::no_answer);
    EXPECT_EQ(safe_stop(), EX_OK) << "the board may now be taken away";
}

TEST_F(CutOff, AndRemovedWhileTheServiceIsStoppedItIsStoppedByTheNextRun) {
    EXPECT_EQ(stop_daemon().status, EX_UNAVAILABLE);
    std::filesystem::remove(runtime / "running.toml");  // as systemd does, or a reboot
    write_config(other_pack);
    start_daemon(environment);
    ASSERT_TRUE(is_owed_a_stop());
    EXPECT_TRUE(is_stopped_once_it_answers());
}

TEST_F(CutOff, AndCrashedSoonAfterItsStartItIsPutOnTheCardByTheSafeStop) {
    stop_daemon(SIGKILL);
    EXPECT_EQ(safe_stop(), EX_UNAVAILABLE);
    std::filesystem::remove(runtime / "running.toml");
    write_config(other_pack);
    pack.set_fault(BusFault::none);
    EXPECT_EQ(safe_stop(), EX_OK);
    EXPECT_TRUE(pack.bleeding().empty());
}

TEST_F(CutOff, ForAMomentItIsStoppedByAnExit) {
    daemon().signal(SIGTERM);
    ASSERT_TRUE(is_owed_a_stop());
    EXPECT_TRUE(is_stopped_once_it_answers());
    EXPECT_EQ(stop_daemon().status, EX_OK);
}

TEST_F(CutOff, WithADamagedRecordItFailsTheSafeStop) {
    stop_daemon(SIGKILL);
    write_config(other_pack);
    std::filesystem::resize_file(runtime / "running.toml", 70);
    EXPECT_EQ(safe_stop(), EX_UNAVAILABLE);
    start_daemon(environment);
    EXPECT_TRUE(logs("running.toml.bad"));
    EXPECT_TRUE(manager.receives("READY=1", 2));
}

TEST_F(CutOff, AcrossACrashItIsStillOwedAStopWhenRemoved) {
    stop_daemon(SIGKILL);
    start_daemon(environment);
    ASSERT_TRUE(shows("Pack.State", "offline"));
    reload(other_pack);
    ASSERT_TRUE(is_owed_a_stop());
    EXPECT_TRUE(is_stopped_once_it_answers());
}

TEST_F(CutOff, AndMovedToAnotherDeviceItsOldChipIsStopped) {
    FakeAdapter moved(directory / "i2c-moved", {});
    reload(tables_for(moved.bench(), moved.node()));
    EXPECT_TRUE(eventually([&] { return !moved.bleeding().empty(); }));
    EXPECT_TRUE(is_stopped_once_it_answers());
    EXPECT_EQ(stop_daemon().status, EX_OK);
}

TEST_F(CutOff, AndGivenTheWrongChipItIsStoppedByItsOldDriver) {
    pack.excuse_reads_of_absent_registers();
    reload(tables_for({}, pack.node()));
    ASSERT_TRUE(shows("Pack.Chip", "bq76907"));
    EXPECT_TRUE(is_stopped_once_it_answers());
    EXPECT_TRUE(shows("Pack.Problem", "BQ769x0"));
}

TEST_F(CutOff, AndPutBackItRunsAgain) {
    reload(other_pack);
    ASSERT_TRUE(is_owed_a_stop());
    reload(tables_of());
    ASSERT_TRUE(shows("Pack.State", "offline"));
    pack.set_fault(BusFault::none);
    EXPECT_TRUE(shows("Balancer.ActiveCells", "au 1 2"));
}

using LargerChip = SystemTest;

TEST_F(LargerChip, IsNotTakenForStoppedByASmallerPartsDriver) {
    FakeAdapter& pack = add_pack({.part = "bq76940", .cells = 15, .has_timer = false});
    ASSERT_TRUE(start_balancing());
    ASSERT_EQ(call("Balancer.Balance", {"auu", "1", "12", "600"}), "");
    ASSERT_TRUE(bleeds({12}));
    stop_daemon(SIGKILL);
    write_config(tables_for({.part = "bq76920", .cells = 5}, pack.node()) + "mode = 'off'\n");
    start_daemon();
    EXPECT_TRUE(bleeds({}));
}

using NeverReached = SystemTest;

TEST_F(NeverReached, APackIsOwedNothing) {
    write_config(tables_for({}, directory / "i2c-misspelt"));
    start_daemon();
    ASSERT_TRUE(shows("Pack.State", "offline"));
    ASSERT_TRUE(
        eventually([&] { return !std::filesystem::exists(directory / "state/running.toml"); }));
    stop_daemon(SIGKILL);
    add_pack();
    start_daemon();
    ASSERT_TRUE(bleeds({2}));
    EXPECT_THAT(stop_daemon().err, Not(HasSubstr("may still be bleeding")));
    EXPECT_FALSE(std::filesystem::exists(directory / "state/running.toml"));
}

}  // namespace
}  // namespace cellkeeper::test
