// The daemon as a D-Bus client sees it.

#include <algorithm>
#include <array>
#include <set>
#include <sstream>

#include "system_test.hpp"

namespace cellkeeper::test {
namespace {

constexpr auto pack_path = "/org/cellkeeper/Bms1/pack/garage";
constexpr auto invalid_value = "org.cellkeeper.Bms1.Error.InvalidValue";
constexpr auto access_denied = "org.freedesktop.DBus.Error.AccessDenied";
constexpr std::array interfaces{"Pack", "Balancer", "Gauge", "Limits", "Policy"};

std::string interface_name(const std::string& interface) {
    return std::string(service) + '.' + interface;
}

/// One line for each member of an interface, with its types, access and annotations.
std::set<std::string> members_of(const std::string& xml, const std::string& interface) {
    std::istringstream tags(between(xml, "<interface name=\"" + interface + '"', "</interface>"));
    std::vector<std::string> members;
    for (std::string tag; std::getline(tags, tag, '<');) {
        const auto attribute = [&](const std::string& name) {
            return ' ' + between(tag, name + "=\"", "\"");
        };
        const auto element = between(tag, "", " ");
        if (element == "property" || element == "method" || element == "signal") {
            members.push_back(element + attribute("name") + attribute("type") +
                              attribute("access"));
        } else if (!members.empty() && (element == "arg" || element == "annotation")) {
            members.back() += attribute("type") + attribute("direction") + attribute("value");
        }
    }
    return {members.begin(), members.end()};
}

class Api : public SystemTest {
protected:
    void SetUp() override { ASSERT_TRUE(start_balancing()); }

    FakeAdapter& pack = add_pack();
};

TEST_F(Api, TheLiveInterfacesAreThoseOfTheXmlFiles) {
    const auto live = run(bus.busctl({"--xml-interface", "introspect", service, pack_path}));
    for (const auto* interface : interfaces) {
        const auto name = interface_name(interface);
        const auto documented =
            members_of(read_file(CELLKEEPER_SOURCE_DIR "/dbus/" + name + ".xml"), name);
        EXPECT_FALSE(documented.empty());
        EXPECT_THAT(members_of(live.out, name), testing::ContainerEq(documented));
    }
}

TEST_F(Api, TheObjectManagerListsThePackWithItsInterfaces) {
    const auto objects = run(bus.busctl(list_objects())).out;
    EXPECT_THAT(objects,
                testing::StartsWith(R"(a{oa{sa{sv}}} 1 "/org/cellkeeper/Bms1/pack/garage")"));
    for (const auto* interface : interfaces) {
        EXPECT_THAT(objects, HasSubstr('"' + interface_name(interface) + '"'));
    }
    EXPECT_THAT(objects, HasSubstr(R"("ActiveMasks" au 1 2)"));
}

TEST_F(Api, SignalsEachInterfaceAtMostOnceAPoll) {
    Process monitor(bus.busctl({"--json=short", "monitor", service}));
    ASSERT_TRUE(eventually([&] { return monitor.out().contains("MeasuredAt"); }));
    pack.change_board([](sim::Board& board) { board.battery().set_temperature(50); });
    ASSERT_TRUE(eventually([&] { return monitor.out().contains("too-hot"); }));
    ASSERT_TRUE(keeps_polling(1s));

    // Each poll has a sample of its own, so the signal with MeasuredAt marks it.
    std::set<std::string> signalled;
    std::set<std::string> sample_times;
    for (const auto& message : lines_of(monitor.out())) {
        if (!message.contains("PropertiesChanged")) {
            continue;
        }
        if (message.contains("MeasuredAt")) {
            EXPECT_TRUE(sample_times.insert(between(message, "MeasuredAt", "}")).second) << message;
            signalled.clear();
        }
        EXPECT_TRUE(signalled.insert(between(message, R"("data":[")", "\"")).second) << message;
        EXPECT_THAT(message, Not(HasSubstr("Bms1.Policy")));
    }
    EXPECT_GT(sample_times.size(), 1);
}

TEST_F(Api, ANumberThatCreepsIsFreshWhenReadButSeldomSignalled) {
    pack.change_board([](sim::Board& board) { board.battery().set_current(5); });
    ASSERT_TRUE(eventually([&] { return get("Gauge.EnergyIn") != "d 0"; }));
    Process monitor(bus.busctl({"--json=short", "monitor", "--match", "type=signal"}));
    const auto signals_of = [&](std::string_view property) {
        return std::ranges::count_if(lines_of(monitor.out()),
                                     [&](const auto& line) { return line.contains(property); });
    };
    for (int reading = 0; reading < 3; ++reading) {
        const std::string before = get("Gauge.EnergyIn");
        ASSERT_TRUE(keeps_polling(500ms));
        EXPECT_NE(get("Gauge.EnergyIn"), before);
    }
    ASSERT_TRUE(eventually([&] { return signals_of("EnergyIn") >= 2; }));
    EXPECT_GT(signals_of("MeasuredAt"), 4 * signals_of("EnergyIn"));
}

TEST_F(Api, AnEstimateThatIsLostIsSignalledAtOnceAndBeforeThePack) {
    Process monitor(bus.busctl({"--json=short", "monitor", service}));
    ASSERT_TRUE(eventually([&] { return monitor.out().contains("MeasuredAt"); }));
    pack.set_fault(BusFault::no_answer);
    ASSERT_TRUE(eventually([&] { return monitor.out().contains(R"("data":"offline")"); }));
    EXPECT_THAT(between(monitor.out(), "MeasuredAt", R"("data":"offline")"),
                HasSubstr(R"("StateOfCharge":{"type":"d","data":null})"));
    pack.set_fault(BusFault::none);
    EXPECT_TRUE(bleeds({2}));
}

TEST_F(Api, APolicyChangeTakesEffectAndIsSignalledAndLogged) {
    Process monitor(bus.busctl({"--json=short", "monitor", service}));
    ASSERT_TRUE(eventually([&] { return !monitor.out().empty(); }));

    ASSERT_EQ(set("Policy.Mode", {"s", "off"}), "");
    EXPECT_EQ(get("Policy.Mode"), R"(s "off")");
    EXPECT_TRUE(bleeds({}));
    EXPECT_TRUE(logs("uid " + std::to_string(getuid())));
    EXPECT_TRUE(eventually(
        [&] { return monitor.out().contains(R"({"Mode":{"type":"s","data":"off"}})"); }));

    ASSERT_EQ(call("Policy.Reset"), "");
    EXPECT_EQ(get("Policy.Mode"), R"(s "auto")");
    EXPECT_TRUE(bleeds({2}));
}

TEST_F(Api, UpdateIsAllOrNothing) {
    const Command good{"a{sv}", "2", "StartDelta", "s", "30 mV", "MaxTemperature", "d"};
    EXPECT_EQ(call("Policy.Update", good + Command{"50"}), invalid_value);
    EXPECT_EQ(get("Policy.StartDelta"), "d 0.02");

    EXPECT_EQ(call("Policy.Update", good + Command{"40"}), "");
    EXPECT_EQ(get("Policy.StartDelta"), "d 0.03");
    EXPECT_EQ(get("Policy.MaxTemperature"), "d 40");
}

TEST_F(Api, RefusalsAreNamedErrors) {
    EXPECT_EQ(set("Policy.StartDelta", {"d", "20"}), invalid_value);
    EXPECT_EQ(set("Policy.StartDelta", {"d", "nan"}), invalid_value);
    EXPECT_EQ(set("Policy.Mode", {"s", "sometimes"}), invalid_value);
    EXPECT_EQ(set("Policy.MaxTemperature", {"d", "46"}), invalid_value);
    EXPECT_EQ(call("Policy.Update", {"a{sv}", "1", "Colour", "s", "red"}),
              "org.cellkeeper.Bms1.Error.UnknownSetting");
    EXPECT_EQ(call("Balancer.Balance", {"auu", "1", "0", "60"}), invalid_value);
    EXPECT_EQ(call("Balancer.Balance", {"auu", "1", "8", "60"}), invalid_value);
    EXPECT_EQ(call("Balancer.Balance", {"auu", "1", "4", "0"}), invalid_value);
    EXPECT_EQ(get("Policy.StartDelta"), "d 0.02");
    EXPECT_EQ(pack.bleeding_stops(), 0);
}

TEST_F(Api, AnAcknowledgedChangeSurvivesSigkill) {
    ASSERT_EQ(set("Policy.StartDelta", {"d", "0.03"}), "");
    stop_daemon(SIGKILL);
    ASSERT_TRUE(start_balancing());
    EXPECT_EQ(get("Policy.StartDelta"), "d 0.03");

    ASSERT_EQ(call("Policy.Reset"), "");
    stop_daemon(SIGKILL);
    ASSERT_TRUE(start_balancing());
    EXPECT_EQ(get("Policy.StartDelta"), "d 0.02");
}

TEST_F(Api, AManualRequestExpires) {
    ASSERT_EQ(call("Balancer.Balance", {"auu", "1", "4", "4"}), "");
    EXPECT_TRUE(bleeds({4}));
    EXPECT_TRUE(bleeds({2}));
    EXPECT_TRUE(shows("Balancer.RequestedCells", "au 0"));
}

TEST_F(Api, ASetOfTheWrongTypeOrNameGetsTheStandardError) {
    EXPECT_EQ(set("Policy.StartDelta", {"s", "30 mV"}), "org.freedesktop.DBus.Error.InvalidArgs");
    EXPECT_EQ(set("Policy.start_delta", {"d", "0.03"}),
              "org.freedesktop.DBus.Error.UnknownProperty");
    EXPECT_EQ(set("Pack.Voltage", {"d", "1"}), "org.freedesktop.DBus.Error.PropertyReadOnly");
}

using ManualRequests = SystemTest;

TEST_F(ManualRequests, EndForGoodOnceTheChipChooses) {
    add_pack({.part = "bq76942", .cells = 10});
    ASSERT_TRUE(start_balancing());
    ASSERT_EQ(call("Balancer.Balance", {"auu", "1", "4", "3600"}), "");
    ASSERT_TRUE(bleeds({4}));
    ASSERT_EQ(set("Policy.Strategy", {"s", "chip"}), "");
    EXPECT_EQ(get("Balancer.RequestedCells"), "au 0");
    ASSERT_EQ(set("Policy.Strategy", {"s", "voltage"}), "");
    EXPECT_TRUE(bleeds({2}));
    EXPECT_EQ(get("Balancer.RequestedCells"), "au 0");
}

using ChipsRule = SystemTest;

TEST_F(ChipsRule, IsWithdrawnByModeOffJustBeforeAStop) {
    FakeAdapter& pack = add_pack({.part = "bq76942", .cells = 10});
    const auto is_autonomous = [&] {
        bool autonomous = false;
        pack.change_chip([&](sim::Emulator& chip) { autonomous = chip.insides().autonomous; });
        return autonomous;
    };
    std::string config = tables_of();
    write_config(config.replace(config.find("0.1\n"), 3, "60"));
    start_daemon();
    ASSERT_TRUE(shows("Pack.State", "online"));
    ASSERT_EQ(set("Policy.Strategy", {"s", "chip"}), "");
    ASSERT_TRUE(eventually(is_autonomous));
    ASSERT_EQ(set("Policy.Mode", {"s", "off"}), "");
    EXPECT_EQ(stop_daemon().status, 0);
    EXPECT_FALSE(is_autonomous());
}

using BusPolicy = SystemTest;

TEST_F(BusPolicy, LetsAnyoneReadButOnlyRootAndTheGroupWrite) {
    if (geteuid() != 0) {
        GTEST_SKIP() << "acting as other users needs root";
    }
    // Accounts that every system has stand in for ours.
    auto policy = read_file(CELLKEEPER_SOURCE_DIR "/dbus/org.cellkeeper.Bms1.conf");
    const auto rename = [&](const std::string& kind, const std::string& name) {
        const auto ours = kind + R"(="cellkeeper")";
        policy.replace(policy.find(ours), ours.size(), kind + "=\"" + name + '"');
    };
    rename("user", "daemon");
    rename("group", "bin");
    const auto as = [](const std::string& user, const std::string& group) {
        return Command{"setpriv", "--reuid=" + user, "--regid=" + group, "--init-groups"};
    };
    const auto stranger = as("nobody", "65534");
    const auto member = as("bin", "bin");
    bus.become_system_bus(policy);
    bus_kind = "system";

    const Command own_name{
        "call", "org.freedesktop.DBus", "/", "org.freedesktop.DBus", "RequestName", "su", service,
        "4"};
    EXPECT_EQ(bus.error_of(own_name, stranger), access_denied);
    EXPECT_EQ(bus.error_of(own_name, member), access_denied);
    EXPECT_EQ(bus.error_of(own_name, as("daemon", "daemon")), "");

    add_pack();
    ASSERT_TRUE(start_balancing());
    for (const auto& read : {request("get-property", "Policy.Mode"), list_objects(),
                             Command{"introspect", service, pack_path}}) {
        EXPECT_EQ(bus.error_of(read, stranger), "") << read[0];
    }
    for (const auto& write : {request("set-property", "Policy.Mode", {"s", "off"}),
                              request("call", "Policy.Update", {"a{sv}", "1", "Mode", "s", "off"}),
                              request("call", "Policy.Reset"),
                              request("call", "Balancer.Balance", {"auu", "1", "4", "60"}),
                              request("call", "Balancer.Stop")}) {
        SCOPED_TRACE(write[4]);
        EXPECT_EQ(bus.error_of(write, stranger), access_denied);
        EXPECT_EQ(bus.error_of(write, member), "");
    }
    EXPECT_EQ(set("Policy.Mode", {"s", "off"}), "");
}

}  // namespace
}  // namespace cellkeeper::test
