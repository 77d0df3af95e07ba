// The daemon and cellctl on a real tty, with nothing preloaded but for the wake line.

#include <iterator>
#include <sstream>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "notify_socket.hpp"
#include "pty_chain.hpp"
#include "system_test.hpp"
#include "transport/linux_serial_port.hpp"

namespace cellkeeper::test::chains {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

/// Well within the time after which a chip stops by itself.
constexpr Duration prompt = 4s;

class ChainTest : public SystemTest {
protected:
    ChainTest() { preloaded.clear(); }

    void TearDown() override {
        SystemTest::TearDown();
        if (chain) {
            EXPECT_THAT(chain->violations(), testing::IsEmpty());
        }
    }

    void add_chain(const ChainBench& bench, const std::string& keys = "") {
        chain.emplace(directory / "tty", bench);
        if (!bench.wake_pin.empty()) {
            preloaded = {"LD_PRELOAD=" WAKE_PRELOAD, "ASAN_OPTIONS=verify_asan_link_order=0",
                         "WAKE_SOCKET=" + chain->wake_socket()};
        }
        write_config(fmt::format(R"([pack.garage]
chip = "{}"
device = "{}"
cells = {}
chemistry = "lfp"
capacity = 100
poll_interval = 0.25
{}

[pack.garage.circuit]
kind = "nmos"
input_resistance = 100
bleed_resistance = 75

[pack.garage.policy]
strategy = "voltage"
start_delta = "20 mV"
bleed_time = 60
settle_time = 0.5
)",
                                 bench.part, chain->node().string(), bench.cells(), keys));
    }

    [[nodiscard]] AssertionResult balances() {
        const CellSet high = chain->bench().high_cells();
        if (!eventually([&] { return chain->bleeding() == high; })) {
            return testing::AssertionFailure() << "bleeding: " << chain->bleeding().to_string();
        }
        return shows("Balancer.ActiveCells", fmt::format("au {} 2", chain->bench().chips));
    }

    /// Whether the lowest chips stop bleeding, and not for just the moment in which a poll
    /// measures.
    [[nodiscard]] bool comes_to_rest(std::size_t chips) {
        const auto is_reached = [&](std::size_t number) {
            return number <= chips * sim::inputs_per_chip;
        };
        Instant bled_at = steady_now();
        return eventually(
            [&] {
                bled_at = std::ranges::any_of(chain->bleeding().numbers(), is_reached)
                              ? steady_now()
                              : bled_at;
                return steady_now() - bled_at > 1s;
            },
            prompt);
    }

    /// Leaves the daemon stopped between two polls, and not in the pause in which it measures.
    [[nodiscard]] bool freeze_while_bleeding() {
        const std::string stat = fmt::format("/proc/{}/stat", daemon().pid());
        return eventually([&] {
            daemon().signal(SIGSTOP);
            const bool frozen = eventually([&] { return read_file(stat).contains(") T "); });
            std::this_thread::sleep_for(50ms);  // for what it has sent to arrive
            if (frozen && !chain->bleeding().empty()) {
                return true;
            }
            daemon().signal(SIGCONT);
            return false;
        });
    }

    [[nodiscard]] Outcome cellctl(const Command& arguments) const {
        return run(bus.environment() + preloaded + Command{CELLCTL, "--bus", "session"} +
                   arguments);
    }

    [[nodiscard]] std::vector<double> published_voltages_v() const {
        std::istringstream words(get("Pack.CellVoltages").substr(2));
        const std::vector<double> numbers{std::istream_iterator<double>(words), {}};
        return {numbers.begin() + 1, numbers.end()};
    }

    std::optional<PtyChain> chain;
};

class EitherChain : public ChainTest, public testing::WithParamInterface<std::string> {
protected:
    void start_chain(unsigned chips = 2) {
        add_chain({GetParam(), chips});
        start_daemon();
    }
};

TEST_P(EitherChain, MeasuresAndBalancesTwelveChipsAndStopsOnSigterm) {
    start_chain(12);
    ASSERT_TRUE(balances());
    EXPECT_EQ(get("Pack.CellCount"), "u 192");
    EXPECT_EQ(get("Pack.Current"), "d nan");
    EXPECT_THAT(published_voltages_v(), Pointwise(DoubleNear(0.003), chain->bench().voltages_v()));
    EXPECT_TRUE(shows("Balancer.ActiveMasks", "au 12 2 2 2 2 2 2 2 2 2 2 2 2"));

    const auto status = cellctl({"status", "--all"});
    EXPECT_EQ(status.status, 0) << status.err;
    EXPECT_THAT(status.out, testing::ContainsRegex("\n *192 +3\\.4[01]"));

    EXPECT_EQ(stop_daemon().status, 0);
    EXPECT_TRUE(chain->bleeding().empty());
}

TEST_P(EitherChain, TheSafeStopEndsWhatAKilledDaemonLeftBleeding) {
    start_chain();
    ASSERT_TRUE(balances());
    ASSERT_TRUE(freeze_while_bleeding());
    stop_daemon(SIGKILL);
    ASSERT_FALSE(chain->bleeding().empty());

    const auto safe_stop = run(cellkeeperd({"--safe-stop"}));
    EXPECT_EQ(safe_stop.status, 0) << safe_stop.err;
    EXPECT_TRUE(chain->bleeding().empty());
}

TEST_P(EitherChain, OnlyTheSafeStopGetsPastAHungDaemonsLock) {
    start_chain();
    ASSERT_TRUE(balances());
    EXPECT_THAT(cellctl({"probe", chain->node()}).err, HasSubstr("in use by another process"));
    ASSERT_TRUE(freeze_while_bleeding());

    const auto safe_stop = run(cellkeeperd({"--safe-stop"}));
    EXPECT_EQ(safe_stop.status, 0) << safe_stop.err;
    EXPECT_THAT(safe_stop.err, HasSubstr("stopping the bleeders all the same"));
    EXPECT_TRUE(chain->bleeding().empty());
    stop_daemon(SIGKILL);
}

TEST_P(EitherChain, ACutCableRaisesAnAlarmAndStopsBleedingUntilItIsMended) {
    start_chain(3);
    ASSERT_TRUE(balances());
    chain->cut_below(2);
    EXPECT_TRUE(shows("Pack.Alarms", "chain-broken"));
    EXPECT_EQ(get("Pack.State"), R"(s "offline")");
    EXPECT_TRUE(comes_to_rest(2));

    chain->cut_below(std::nullopt);
    EXPECT_TRUE(balances());
    EXPECT_THAT(get("Pack.Alarms"), Not(HasSubstr("chain-broken")));
}

TEST_P(EitherChain, OutlivesItsAdapterBeingAbsentAndReplugged) {
    add_chain({GetParam()});
    chain->set_plugged(false);
    start_daemon();
    EXPECT_TRUE(logs("no such serial port"));
    chain->set_plugged(true);
    ASSERT_TRUE(balances());

    chain->set_plugged(false);
    EXPECT_TRUE(shows("Pack.State", "offline"));
    chain->set_plugged(true);
    EXPECT_TRUE(shows("Pack.State", "online"));
    EXPECT_TRUE(balances());
}

TEST_F(ChainTest, ASlowStartAndASilentChainAreNoHang) {
    NotifySocket manager;
    add_chain({"bq79616", 16}, "wake_time = 0.1");  // over 3 s to wake
    start_daemon(manager.environment());
    ASSERT_TRUE(shows("Pack.State", "online"));
    EXPECT_THAT(daemon().err(), Not(HasSubstr("offline")));

    chain->set_silent(true);
    EXPECT_TRUE(shows("Pack.State", "offline"));
    EXPECT_TRUE(manager.receives("WATCHDOG=1", manager.count("WATCHDOG=1") + 3));
    chain->set_silent(false);
    EXPECT_TRUE(shows("Pack.State", "online"));
}

TEST_F(ChainTest, SigtermWaitsForAChainThatIsStillBeingCounted) {
    add_chain({"bq79616", 12}, "wake_time = 0.1");  // over 6 s to find the break
    chain->cut_below(3);
    NotifySocket manager;
    start_daemon(manager.environment());
    ASSERT_TRUE(manager.receives("WATCHDOG=1"));
    EXPECT_THAT(stop_daemon().err, Not(HasSubstr("does not return")));
}

TEST_P(EitherChain, TheProbeFindsItAndPrintsAConfigurationThatRuns) {
    add_chain({GetParam(), 3});
    const auto probe = cellctl({"probe", chain->node(), "--json", "--trace", directory / "trace"});
    ASSERT_EQ(probe.status, 0) << probe.err;
    const auto answer = nlohmann::json::parse(probe.out);
    const auto& found = answer["monitors"].at(0);
    EXPECT_EQ(found["part"], GetParam());
    EXPECT_EQ(found["chips"], 3);
    EXPECT_EQ(found["address"], nullptr);
    EXPECT_NEAR(found["cells"].at(33)["voltage"], 3.486, 0.003);
    EXPECT_THAT(read_file(directory / "trace"), HasSubstr(" B 1000000\n"));

    write_config(answer["config"]);
    EXPECT_THAT(
        cellctl({"probe", "--config", directory / "cellkeeper.toml"}).out,
        testing::AllOf(HasSubstr(", which the probe has woken and reset\n"),
                       HasSubstr("\n  cell  chip  input  voltage\n"),
                       HasSubstr("\n    17     2     17  3.41"), Not(HasSubstr("warning"))));
    start_daemon();
    EXPECT_TRUE(shows("Pack.State", "online", "battery"));
}

INSTANTIATE_TEST_SUITE_P(, EitherChain, testing::Values("bq79616", "bq76pl455a"),
                         [](const auto& each) { return each.param; });

struct Wake {
    std::string pin;
    bool inverted = false;
};

class WakeLines : public ChainTest, public testing::WithParamInterface<Wake> {};

TEST_P(WakeLines, APulseWakesAChainThatIsShutDown) {
    const auto& [pin, inverted] = GetParam();
    const bool is_gpio = pin == "gpio17";
    add_chain(
        {.part = "bq76pl455a", .wake_pin = pin, .wake_inverted = inverted},
        fmt::format("wake = '{}'\nwake_inverted = {}", is_gpio ? "/dev/zero:17" : pin, inverted));
    start_daemon();
    EXPECT_TRUE(balances());
    EXPECT_EQ(stop_daemon().status, 0);
    EXPECT_THAT(chain->wake_edges(), testing::MatchesRegex("0(10)+"));
}

INSTANTIATE_TEST_SUITE_P(, WakeLines,
                         testing::Values(Wake{"dtr"}, Wake{"rts", true}, Wake{"gpio17"},
                                         Wake{"gpio17", true}),
                         [](const auto& each) {
                             return each.param.pin + (each.param.inverted ? "_inverted" : "");
                         });

TEST_F(ChainTest, TheProbeWakesAChainByTheLineThatItIsGiven) {
    add_chain({.part = "bq76pl455a", .wake_pin = "rts", .wake_inverted = true});
    const auto asleep = cellctl({"probe", chain->node()});
    EXPECT_EQ(asleep.status, 3);
    EXPECT_THAT(asleep.err, HasSubstr("--wake"));

    const auto woken = cellctl({"probe", chain->node(), "--wake", "rts", "--wake-inverted"});
    EXPECT_THAT(woken.out, HasSubstr("wake = \"rts\"\nwake_inverted = true\n")) << woken.err;
}

TEST_F(ChainTest, AGpioLineThatIsNotThereIsNamed) {
    add_chain({.part = "bq76pl455a", .wake_pin = "gpio17"}, "wake = '/dev/zero:40'");
    start_daemon();
    EXPECT_TRUE(logs("cannot drive the wake line /dev/zero:40: the GPIO chip has no such line"));
}

TEST_F(ChainTest, ADeviceOfTheWrongKindIsOfflineAndNamed) {
    preloaded = preload();
    const FakeAdapter& adapter = add_pack();
    add_chain({"bq79616"});
    write_config(tables_for({}, chain->node()) +
                 fmt::format("[pack.shed]\nchip = 'bq79616'\ndevice = '{}'\ncells = 16\n"
                             "chemistry = 'lfp'\ncapacity = 100\n",
                             adapter.node().string()));
    start_daemon();
    EXPECT_TRUE(logs("tty is not an I2C bus"));
    EXPECT_TRUE(logs("i2c-garage is not a serial port"));
}

TEST(PtyChain, ReportsABrokenRule) {
    const ScratchDirectory directory;
    PtyChain chain(directory / "tty", {"bq79616"});
    LinuxSerialPort port(chain.node());
    port.set_baud(2000);  // low for too long to wake it, and not long enough to shut it down
    EXPECT_TRUE(eventually([&] {
        port.send(std::array<std::uint8_t, 1>{0});
        return !chain.violations().empty();
    }));
}

}  // namespace
}  // namespace cellkeeper::test::chains
