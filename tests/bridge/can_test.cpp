// From an emulated chip to the wire, through the real daemon and bridge.

#include <random>
#include <thread>

#include "bridge_test.hpp"
#include "stand_in_can.hpp"

namespace cellkeeper::test {
namespace {

using testing::StartsWith;

/// 7 cells at 3.29 V; 40 A in and 80 A out.
constexpr auto full_discharge = " 20 03 CB 00";

class Can : public BridgeTest {
protected:
    static std::string limits_of(const std::string& name, const std::string& more = "") {
        return "[pack." + name + ".limits]\ncharge_current = 40\ndischarge_current = 80\n" + more;
    }

    static void set_cells(FakeAdapter& adapter, double voltage_v) {
        adapter.change_board([&](sim::Board& board) {
            for (std::size_t cell = 0; cell < board.battery().cell_count(); ++cell) {
                board.battery().set_rest_voltage(cell, voltage_v);
            }
        });
    }

    void start(const std::string& tables) {
        set_cells(pack, 3.29);
        std::string own = tables_of();
        const std::size_t value = own.find("= ", own.find("poll_interval")) + 2;
        write_config(own.replace(value, own.find('\n', value) - value, poll_interval) + tables);
        start_daemon(with_checkpoint);
        start_bridge("[can]\ninterface = '" + path + "'\nprotocol = 'pylontech'\n");
    }

    /// Waits for a new frame that begins and ends so. All frames until then are kept in `seen`.
    AssertionResult carries(const std::string& start, const std::string& end = "") {
        const auto has_come = [&] {
            bool found = false;
            for (const StandInCan::Seen& frame : wire.value().take()) {
                found = found || (frame.text.starts_with(start) && frame.text.ends_with(end));
                seen.push_back(frame);
            }
            return found;
        };
        has_come();
        return eventually(has_come) ? testing::AssertionSuccess()
                                    : testing::AssertionFailure() << bridge().err();
    }

    AssertionResult status_shows(const std::string& text) {
        std::string status;
        return eventually([&] { return (status = http("/api/can")).contains(text); })
                   ? testing::AssertionSuccess()
                   : testing::AssertionFailure() << status;
    }

    void expect_no_dip(const std::string& limits_end) {
        ASSERT_TRUE(carries("355"));
        for (const StandInCan::Seen& frame : seen) {
            EXPECT_TRUE(!frame.text.starts_with("351") || frame.text.ends_with(limits_end))
                << frame.text;
            EXPECT_TRUE(!frame.text.starts_with("359") || frame.text.starts_with("359 00 00 00 00"))
                << frame.text;
        }
    }

    FakeAdapter& pack = add_pack();
    std::string poll_interval = "0.1";
    Command with_checkpoint{"RUNTIME_DIRECTORY=" + directory / "run"};
    std::string path = directory / "can0";
    std::optional<StandInCan> wire{std::in_place, path};
    std::vector<StandInCan::Seen> seen;
};

TEST_F(Can, S9ALostChipARestartAndACrashChangeNothingOnTheWire) {
    start(limits_of("garage", "ride_through = '5 min'"));
    ASSERT_TRUE(carries("351", full_discharge));

    pack.set_fault(BusFault::no_answer);
    ASSERT_TRUE(shows("Limits.Held", "b true"));
    EXPECT_EQ(get("Pack.Voltage"), "d nan");
    for (const int signal : {SIGTERM, SIGKILL}) {
        stop_daemon(signal);
        ASSERT_TRUE(carries("356"));
        start_daemon(with_checkpoint);
        ASSERT_TRUE(shows("Pack.State", "offline"));
        EXPECT_EQ(get("Limits.DischargeCurrent"), "d 80");
    }
    pack.set_fault(BusFault::none);
    ASSERT_TRUE(shows("Limits.Held", "b false"));
    EXPECT_EQ(get("Limits.ValidFor"), "d 300");
    expect_no_dip(full_discharge);
}

TEST_F(Can, S9TheHoldRunsOutInTheDaemonAndInTheBridge) {
    start(limits_of("garage", "ride_through = 3"));
    ASSERT_TRUE(carries("351", full_discharge));
    pack.set_fault(BusFault::hung);
    EXPECT_TRUE(carries("351", "00 00 00 00 CB 00"));
    EXPECT_EQ(get("Limits.DischargeCurrent"), "d 0");

    pack.set_fault(BusFault::none);
    ASSERT_TRUE(carries("35C C0"));
    stop_daemon(SIGKILL);
    EXPECT_TRUE(carries("351", "00 00 00 00 CB 00"));
    EXPECT_TRUE(carries("359 00 08"));
}

TEST_F(Can, AnEmptyCellStopsTheDischargeAndAsksForACharge) {
    start(limits_of("garage"));
    ASSERT_TRUE(carries("35C C0"));
    pack.change_board([](sim::Board& board) { board.battery().set_rest_voltage(3, 2.85); });
    EXPECT_TRUE(carries("35C B0"));
    EXPECT_TRUE(carries("359 00 00 04"));
}

TEST_F(Can, S9TheBridgeHoldsForADaemonThatHasLostItsCheckpoint) {
    start(limits_of("garage", "ride_through = '5 min'"));
    ASSERT_TRUE(carries("351", full_discharge));
    stop_daemon(SIGKILL);
    pack.set_fault(BusFault::no_answer);
    start_daemon();
    ASSERT_TRUE(shows("Pack.State", "offline"));
    EXPECT_EQ(get("Limits.DischargeCurrent"), "d 0");
    ASSERT_TRUE(carries("356"));
    expect_no_dip(full_discharge);
}

// It records the time that the manual gives, and does not judge it.
TEST_F(Can, ATripOfTheChipReachesTheWire) {
    poll_interval = "1";
    start(limits_of("garage") + "[pack.garage.protection]\nderive = true\nenable_fets = true\n");
    ASSERT_TRUE(carries("351", full_discharge));
    std::this_thread::sleep_for(std::random_device()() % 1000 * 1ms);  // anywhere between two polls
    const Instant tripped_at = steady_now();
    pack.change_board([](sim::Board& board) { board.battery().set_current(-450); });
    ASSERT_TRUE(carries("351", "00 00 00 00 CB 00"));
    RecordProperty("trip_to_wire_ms", static_cast<int>((steady_now() - tripped_at) / 1ms));
    EXPECT_TRUE(carries("359 80"));
}

TEST_F(Can, SendsNothingStaleAndOutlastsWhatHappensToTheInterface) {
    wire.reset();
    start(limits_of("garage"));
    ASSERT_TRUE(status_shows("no-interface"));
    wire.emplace(path).set_acknowledged(false);
    ASSERT_TRUE(status_shows("no-acknowledge"));
    wire->set_acknowledged(true);
    ASSERT_TRUE(carries("356"));
    ASSERT_GT(seen.front().waited, 1s);
    for (const StandInCan::Seen& frame : seen) {
        EXPECT_TRUE(frame.waited < 1s || frame.text.starts_with("35E")) << frame.text;
    }

    EXPECT_TRUE(status_shows(R"("inverter_heard":false)"));
    wire->send_from_inverter();
    EXPECT_TRUE(status_shows(R"("inverter_heard":true)"));
    wire->go_bus_off();
    EXPECT_TRUE(status_shows("bus-off"));
    wire->set_acknowledged(true);
    EXPECT_TRUE(status_shows("sending"));

    wire.reset();
    EXPECT_TRUE(status_shows("no-interface"));
    wire.emplace(path);
    EXPECT_TRUE(carries("351", full_discharge));
}

TEST_F(Can, ABankRidesThroughAReloadAndGoesOnWithoutAPackThatIsOutOfService) {
    FakeAdapter& shed = add_pack({}, "shed");
    set_cells(shed, 3.29);
    const auto tables = [&](const std::string& ride_through) {
        return limits_of("garage") + tables_of("shed") + limits_of("shed", ride_through) +
               "\n[bank.house]\npacks = ['garage', 'shed']\n";
    };
    start(tables(""));
    ASSERT_TRUE(carries("351", " 40 06 CB 00"));
    std::string restarting = tables_of();
    write_config(
        restarting.insert(restarting.find("chemistry"), "calibration.current_gain = 1.01\n") +
        tables("ride_through = 2"));
    daemon().signal(SIGHUP);
    ASSERT_TRUE(logs("configuration reloaded"));
    ASSERT_TRUE(shows("Pack.State", "online"));
    expect_no_dip(" 40 06 CB 00");

    const Command cellctl = bus.environment() + Command{CELLCTL, "--bus", "session"};
    EXPECT_THAT(run(cellctl + Command{"status"}).out,
                StartsWith("house: online (bank of garage, shed, 200 Ah)"));
    shed.set_fault(BusFault::no_answer);
    EXPECT_TRUE(carries("351", "00 00 00 00 CB 00"));
    EXPECT_EQ(run(cellctl + Command{"--pack", "shed", "policy", "out_of_service=true"}).status, 0);
    EXPECT_TRUE(carries("351", full_discharge));
    EXPECT_THAT(run(cellctl + Command{"status", "--json", "--pack", "house"}).out,
                HasSubstr(R"("packs_out_of_service":["shed"])"));
    shed.set_fault(BusFault::none);
    EXPECT_TRUE(shows("Pack.State", "online", "shed"));
}

TEST_F(Can, RefusesABadTable) {
    for (const auto& [keys, cause] : std::vector<std::pair<std::string, std::string>>{
             {"protocol = 'sma'", "interface is missing"},
             {"interface = 'can0'\nprotocol = 'pylon'", "pylontech"},
             {"interface = 'a name that is too long'\nprotocol = 'sma'", "cannot name"}}) {
        const Outcome outcome = run(cellkeeper_bridge("[can]\n" + keys));
        EXPECT_EQ(outcome.status, bad_configuration_status);
        EXPECT_THAT(outcome.err, HasSubstr(cause));
    }
}

}  // namespace
}  // namespace cellkeeper::test
