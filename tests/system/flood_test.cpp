// Clients that call as fast as the bus lets them.

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include <sys/inotify.h>

#include "bus_client.hpp"
#include "core/file_descriptor.hpp"
#include "notify_socket.hpp"
#include "system_test.hpp"

namespace cellkeeper::test {
namespace {

Call read_everything(unsigned /*number*/) {
    return {.interface = "org.freedesktop.DBus.ObjectManager",
            .member = "GetManagedObjects",
            .path = manager_path};
}

Call change_policy(unsigned number) {
    return {"org.cellkeeper.Bms1.Policy", "Update", [number](sd_bus_message* message) {
                sd_bus_message_append(message, "a{sv}", 1, "MaxCurrent", "u", 20 + number % 2);
            }};
}

Call request_or_stop(unsigned number) {
    if (number % 2 == 1) {
        return {"org.cellkeeper.Bms1.Balancer", "Stop"};
    }
    return {"org.cellkeeper.Bms1.Balancer", "Balance", [number](sd_bus_message* message) {
                sd_bus_message_append(message, "auu", 1, 1 + number % 7, 60);
            }};
}

/// The kernel's record of the files that are written in a directory.
class WriteWatch {
public:
    explicit WriteWatch(const std::string& directory) : events_(inotify_init1(IN_NONBLOCK)) {
        // The kernel merges like events in a row, so the creations must come between.
        EXPECT_GE(inotify_add_watch(events_.get(), directory.c_str(), IN_CREATE | IN_CLOSE_WRITE),
                  0);
    }

    long take_count() {
        long count = 0;
        inotify_event event{};
        std::array<char, 4096> block{};
        for (long size = 0; (size = read(events_.get(), block.data(), block.size())) > 0;) {
            for (std::size_t at = 0; std::cmp_less(at, size); at += sizeof event + event.len) {
                std::memcpy(&event, &block[at], sizeof event);
                count += (event.mask & IN_CLOSE_WRITE) != 0 ? 1 : 0;
            }
        }
        return count;
    }

private:
    FileDescriptor events_;
};

class Flooding : public SystemTest {
protected:
    [[nodiscard]] long lines_with(const std::string& text) {
        return std::ranges::count_if(lines_of(daemon().err()), testing::Matches(HasSubstr(text)));
    }

    /// Returns how many rounds of 10 s have begun meanwhile.
    static long flood_until(Flood& flood, unsigned answers, Instant began) {
        EXPECT_TRUE(eventually(
            [&] { return flood.client.accepted + flood.client.refused >= answers; }, 120s));
        flood.end();
        return static_cast<long>((steady_now() - began) / 10s) + 1;
    }

    FakeAdapter& pack = add_pack();
};

TEST_F(Flooding, DelaysNoKeepAliveNoWatchdogAndNoSignal) {
    FakeAdapter& shed = add_pack({}, "shed");
    NotifySocket manager;
    ASSERT_TRUE(start_balancing(manager.environment()));
    const Process monitor(
        bus.busctl({"monitor", "--match=type='signal',path='/org/cellkeeper/Bms1/pack/shed'"}));
    const auto samples_signalled = [&] {
        return std::ranges::count_if(lines_of(monitor.out()),
                                     testing::Matches(HasSubstr("MeasuredAt")));
    };

    Flood reads(bus, read_everything);
    Flood changes(bus, change_policy);
    Flood requests(bus, request_or_stop);
    ASSERT_TRUE(eventually([&] { return changes.client.refused > 0; }, 120s));
    const long pings = manager.count("WATCHDOG=1");
    const long signals = samples_signalled();
    const std::size_t keep_alives = shed.keep_alives();
    ASSERT_TRUE(eventually([&] { return shed.keep_alives() >= keep_alives + 3; }));

    // That took 4 s or more, in which 8 pings and 40 samples are due.
    EXPECT_GE(manager.count("WATCHDOG=1") - pings, 3);
    EXPECT_GE(samples_signalled() - signals, 5);
    EXPECT_LT(shed.longest_keep_alive_gap(), 5s) << "S1";
    EXPECT_EQ(shed.bleeding_stops(), 0);
    EXPECT_GT(reads.client.accepted, 0);
    EXPECT_GT(requests.client.accepted, 0);
}

TEST_F(Flooding, OfPolicyChangesSparesTheCardAndTheJournal) {
    ASSERT_TRUE(start_balancing());
    WriteWatch watch(directory / "state");
    const Instant began = steady_now();
    Flood flood(bus, change_policy);
    const long rounds = flood_until(flood, 1500, began);

    const long changes = lines_with("policy changed");
    EXPECT_GE(changes, 120);
    EXPECT_LE(changes, 120 + rounds);
    EXPECT_LE(lines_with(""), changes + 10);
    // The file and its spare; the gauge may have made its first write meanwhile.
    EXPECT_THAT(watch.take_count() - 2 * changes, testing::AnyOf(0, 1));
}

TEST_F(Flooding, OfRequestsIsObeyedButNeitherStoredNorAllLogged) {
    ASSERT_TRUE(start_balancing());
    WriteWatch watch(directory / "state");
    const Instant began = steady_now();
    Flood flood(bus, request_or_stop);
    const long rounds = flood_until(flood, 1500, began);

    EXPECT_EQ(flood.client.refused, 0);
    EXPECT_LE(watch.take_count(), 1);
    EXPECT_LE(lines_with("(uid "), 20 + rounds);
    EXPECT_THAT(lines_with("too many requests"),
                testing::AllOf(testing::Ge(1), testing::Le(rounds)));
    ASSERT_EQ(call("Balancer.Balance", {"auu", "1", "4", "60"}), "");
    EXPECT_TRUE(bleeds({4}));
}

}  // namespace
}  // namespace cellkeeper::test
