// A disk, a bus, a client or a log reader that stands still must not hold the daemon up.

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>

#include "bus_client.hpp"
#include "core/file_descriptor.hpp"
#include "notify_socket.hpp"
#include "system_test.hpp"

namespace cellkeeper::test {
namespace {

class Stall : public SystemTest {
protected:
    AssertionResult feeds_the_watchdog() {
        return AssertionResult(manager.receives("WATCHDOG=1", manager.count("WATCHDOG=1") + 3));
    }

    FakeAdapter& pack = add_pack();
    NotifySocket manager;
};

class StalledDisk : public Stall {
protected:
    void SetUp() override {
        ASSERT_TRUE(start_balancing(manager.environment() + Command{"FAULTY_DIRECTORY=" + state}));
        write_file(stall, "");
    }

    void TearDown() override {
        std::filesystem::remove(stall);
        Stall::TearDown();
    }

    std::string state = directory / "state";
    std::string stall = state + ".stalled";
};

TEST_F(StalledDisk, HoldsBackAChangeAndItsReplyAndNothingElse) {
    Process change(bus.busctl(request("set-property", "Policy.StartDelta", {"d", "0.03"})));
    EXPECT_TRUE(feeds_the_watchdog());
    EXPECT_TRUE(keeps_polling(500ms));
    EXPECT_EQ(get("Policy.StartDelta"), "d 0.02");
    EXPECT_TRUE(change.running());

    std::filesystem::remove(stall);
    EXPECT_EQ(change.wait().status, 0);
    EXPECT_EQ(get("Policy.StartDelta"), "d 0.03");
    EXPECT_EQ(pack.bleeding_stops(), 0);
}

TEST_F(StalledDisk, HoldsBackNoChangeTowardsSafety) {
    Process earlier(bus.busctl(request("set-property", "Policy.StartDelta", {"d", "0.03"})));
    Process change(bus.busctl(request("set-property", "Policy.MaxTemperature", {"d", "10"})));
    EXPECT_TRUE(bleeds({}));
    EXPECT_TRUE(change.running()) << "it is not stored yet";
    std::filesystem::remove(stall);
    EXPECT_EQ(change.wait().status, 0);
}

TEST_F(StalledDisk, HoldsBackNoReload) {
    write_config(tables_of() + "mode = \"off\"\n");
    daemon().signal(SIGHUP);
    EXPECT_TRUE(bleeds({}));
    EXPECT_TRUE(manager.receives("READY=1", 2));
    EXPECT_TRUE(feeds_the_watchdog());
}

class SilentBus : public Stall {
protected:
    /// As dbus.socket does while the bus behind it restarts.
    void listen_without_answering() {
        bus.stop();
        listener = FileDescriptor(wire::open_socket(bus.socket_path(), SOCK_STREAM, bind));
        ASSERT_EQ(listen(listener.get(), 8), 0);
    }

    FileDescriptor listener;
};

TEST_F(SilentBus, HoldsUpNeitherTheWatchdogNorAStop) {
    ASSERT_TRUE(start_balancing(manager.environment()));
    listen_without_answering();
    ASSERT_TRUE(eventually([&] {
        pollfd waiting{.fd = listener.get(), .events = POLLIN};
        return poll(&waiting, 1, 0) > 0;
    }));
    EXPECT_TRUE(feeds_the_watchdog());
    EXPECT_EQ(pack.bleeding_stops(), 0);
    EXPECT_EQ(stop_daemon().status, 0);
    EXPECT_TRUE(pack.bleeding().empty());
}

TEST_F(SilentBus, AtTheStartKeepsNoPackWaiting) {
    listen_without_answering();
    start_daemon(manager.environment());
    EXPECT_TRUE(bleeds({2}));
    EXPECT_TRUE(manager.receives("READY=1"));
    EXPECT_TRUE(logs("the bus does not answer"));
    EXPECT_THAT(run(bus.environment() + Command{CELLCTL, "--bus", "session", "status"}).err,
                HasSubstr("it does not answer"));

    listener = FileDescriptor();
    bus.start();
    EXPECT_TRUE(shows("Balancer.ActiveCells", "au 1 2"));
}

TEST_F(Stall, OfTheBusAfterACallHoldsUpNeitherTheCallNorItsLogLine) {
    ASSERT_TRUE(start_balancing(manager.environment()));
    BusClient client(bus);
    daemon().signal(SIGSTOP);
    client.deliver({"org.cellkeeper.Bms1.Balancer", "Balance", [](sd_bus_message* message) {
                        sd_bus_message_append(message, "auu", 1, 4, 600);
                    }});
    bus.signal(SIGSTOP);
    daemon().signal(SIGCONT);

    EXPECT_TRUE(bleeds({4}));
    EXPECT_TRUE(logs("cells 4 requested for 600 s by :1."));
    EXPECT_TRUE(logs("the bus has stopped reading"));
    EXPECT_TRUE(feeds_the_watchdog());
    pack.change_board([](sim::Board& board) { board.battery().set_temperature(50); });
    EXPECT_TRUE(bleeds({}));

    Process monitor(bus.busctl({"monitor", service}));
    bus.signal(SIGCONT);
    EXPECT_TRUE(shows("Balancer.Inhibitors", "too-hot"));
    EXPECT_TRUE(eventually([&] { return monitor.out().contains("MeasuredAt"); }));
    bus.signal(SIGSTOP);
    EXPECT_EQ(stop_daemon().status, 0);
    bus.signal(SIGCONT);
}

class StuckClient : public Stall {
protected:
    void SetUp() override {
        std::string config;
        for (int number = 0; number < 8; ++number) {
            config += tables_for({}, "sim", fmt::format("p{}", number));
        }
        write_config(config + tables_of());
        bus.limit_queues(65536);
        start_daemon(manager.environment());
        ASSERT_TRUE(shows("Pack.State", "online"));
    }
};

TEST_F(StuckClient, KeepsNoOtherFromBeingServed) {
    Process watch(bus.environment() + Command{CELLCTL, "--bus", "session", "watch"});
    BusClient client(bus);
    client.subscribe();
    ASSERT_TRUE(logs("the bus has stopped reading our messages"));
    ASSERT_TRUE(logs("back on the bus"));
    EXPECT_TRUE(shows("Pack.State", "online"));
    EXPECT_TRUE(feeds_the_watchdog());
    EXPECT_EQ(pack.bleeding_stops(), 0);
    const std::size_t shown = watch.out().size();
    EXPECT_TRUE(eventually([&] { return watch.out().substr(shown).contains("garage"); }));
}

TEST_F(StuckClient, KeepsNoRestartedDaemonFromItsName) {
    BusClient client(bus);
    client.subscribe();
    const auto answers = [&] {
        return run(bus.busctl(Command{"--timeout=0.5"} + list_objects())).status == 0;
    };
    ASSERT_TRUE(eventually([&] { return !answers(); }));
    stop_daemon(SIGKILL);
    start_daemon();
    // A call that reaches the dead owner is never answered.
    EXPECT_TRUE(eventually(answers));
    EXPECT_TRUE(shows("Pack.State", "online"));
}

TEST_F(StuckClient, IsNotWhatASuspendedWatchBecomes) {
    Process watch(bus.environment() + Command{CELLCTL, "--bus", "session", "watch"});
    ASSERT_TRUE(eventually([&] { return !watch.out().empty(); }));
    watch.signal(SIGTSTP);
    const std::string stat = fmt::format("/proc/{}/stat", watch.pid());
    ASSERT_TRUE(eventually([&] { return read_file(stat).contains(") T "); }));
    const auto rules = [&] {
        return run(bus.busctl({"call", "org.freedesktop.DBus", "/org/freedesktop/DBus",
                               "org.freedesktop.DBus.Debug.Stats", "GetAllMatchRules"}))
            .out;
    };
    EXPECT_THAT(rules(),
                testing::AllOf(HasSubstr("NameOwnerChanged"), Not(HasSubstr("path_namespace"))));
    watch.signal(SIGCONT);
    EXPECT_TRUE(eventually([&] { return rules().contains("path_namespace"); }));
}

TEST_F(Stall, OfTheLogsReaderHoldsUpNothing) {
    const std::string log = directory / "log";
    ASSERT_EQ(mkfifo(log.c_str(), 0600), 0);
    const FileDescriptor full(open(log.c_str(), O_RDWR | O_NONBLOCK));
    while (write(full.get(), "x", 1) == 1) {
    }
    ASSERT_TRUE(start_balancing(manager.environment() +
                                Command{"sh", "-c", R"(exec env "$@" 2>"$0")", log}));
    EXPECT_EQ(set("Policy.Mode", {"s", "off"}), "");
    EXPECT_TRUE(bleeds({}));
    EXPECT_TRUE(feeds_the_watchdog());
}

TEST_F(Stall, OfTheServiceManagerHoldsUpNothing) {
    const std::string path = directory / "notify";
    const FileDescriptor unread(wire::open_socket(path, SOCK_DGRAM, bind));
    for (bool has_room = true; has_room;) {
        const FileDescriptor sender(wire::open_socket(path, SOCK_DGRAM, connect));
        has_room = send(sender.get(), "x", 1, MSG_DONTWAIT) == 1;
    }
    ASSERT_TRUE(start_balancing({"NOTIFY_SOCKET=" + path, "WATCHDOG_USEC=2000000"}));
    EXPECT_TRUE(eventually([&] {
        std::array<char, 4096> message{};
        while (recv(unread.get(), message.data(), message.size() - 1, MSG_DONTWAIT) > 0) {
            if (std::string_view(message.data()).starts_with("READY=1")) {
                return true;
            }
        }
        return false;
    }));
}

}  // namespace
}  // namespace cellkeeper::test
