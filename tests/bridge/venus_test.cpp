// The battery service as Venus OS would read it, and the daemon's limits behind it.

#include "bridge/core/dbus_connection.hpp"
#include "bridge_test.hpp"

namespace cellkeeper::test {
namespace {

using testing::AllOf;
using testing::StartsWith;

constexpr auto limits_table =
    "[pack.garage.limits]\ncharge_current = 40\ndischarge_current = 80\nride_through = 0\n";
constexpr auto invalid = "v ai 0";

class Venus : public BridgeTest {
protected:
    static Command item(const std::string& path, const Command& call,
                        const std::string& name = "garage") {
        return Command{"call", "com.victronenergy.battery.cellkeeper_" + name, path,
                       "com.victronenergy.BusItem"} +
               call;
    }

    /// The reply, or busctl's complaint.
    std::string ask(const std::string& path, const Command& call = {"GetValue"},
                    const std::string& name = "garage") const {
        const Outcome outcome = run(bus.busctl(item(path, call, name)));
        return between(outcome.out + outcome.err, "", "\n");
    }

    AssertionResult becomes(const std::string& path, const std::string& value,
                            const std::string& name = "garage") const {
        std::string seen;
        return eventually([&] { return (seen = ask(path, {"GetValue"}, name)) == value; })
                   ? testing::AssertionSuccess()
                   : testing::AssertionFailure() << path << " is " << seen;
    }

    void start(const std::string& more_config = "", const std::string& venus_keys = "") {
        write_config(tables_of() + more_config);
        start_daemon();
        start_bridge("[venus]\n" + venus_keys);
    }

    void reload(const std::string& config) {
        write_config(config);
        daemon().signal(SIGHUP);
    }

    void expect_no_data() const {
        EXPECT_TRUE(becomes("/Info/MaxDischargeCurrent", "v d 0"));
        EXPECT_EQ(ask("/Info/MaxChargeCurrent"), "v d 0");
        EXPECT_EQ(ask("/Io/AllowToCharge"), "v i 0");
        EXPECT_THAT(ask("/Info/MaxChargeVoltage"), StartsWith("v d 2"));
        EXPECT_EQ(ask("/Connected"), "v i 1");
        EXPECT_EQ(ask("/Alarms/BmsCable"), "v i 2");
        EXPECT_EQ(ask("/Dc/0/Voltage", {"GetText"}), R"(s "---")");
        for (const char* path : {"/Soc", "/Voltages/Cell1", "/Balancing", "/Alarms/HighVoltage",
                                 "/System/MaxCellVoltage", "/Dc/0/Current"}) {
            EXPECT_EQ(ask(path), invalid) << path;
        }
    }

    FakeAdapter& pack = add_pack();
};

TEST_F(Venus, AnswersOnTheRootInnerNodesAndLeaves) {
    start("", "device_instance = 7");
    ASSERT_TRUE(becomes("/Balances/Cell2", "v i 1"));
    EXPECT_THAT(ask("/", {"GetItems"}),
                AllOf(StartsWith("a{sa{sv}} "), Not(HasSubstr("/Info/")),
                      HasSubstr(R"("/DeviceInstance" 2 "Value" i 7 "Text" s "7")"),
                      HasSubstr(R"("/ProductId" 2 "Value" i 65535 "Text" s "0xFFFF")"),
                      HasSubstr(R"("/Soh" 2 "Value" ai 0 "Text" s "---")")));
    EXPECT_THAT(ask("/"),
                AllOf(StartsWith("v a{sv} "), HasSubstr(R"("Mgmt/Connection" s "cellkeeperd")"),
                      HasSubstr(R"("Connected" i 1)"), HasSubstr(R"("Soc" d )")));
    EXPECT_THAT(ask("/", {"GetText"}), HasSubstr(R"("InstalledCapacity" "100.00Ah")"));
    EXPECT_THAT(ask("/Dc"), StartsWith(R"(v a{sv} 4 "0/Current" d )"));
    EXPECT_THAT(ask("/Balances", {"GetText"}), StartsWith(R"(v a{ss} 7 "Cell1" "0" "Cell2")"));
    EXPECT_THAT(ask("/Voltages/Cell7", {"GetText"}), testing::MatchesRegex(R"(s "3\.[0-9]{3}V")"));
    EXPECT_EQ(ask("/System/MaxVoltageCellId"), R"(v s "C2")");
    EXPECT_THAT(ask("/Soc", {"GetDescription", "si", "en", "80"}), HasSubstr("pack garage"));
    EXPECT_THAT(ask("/Voltages/Cell8"), HasSubstr("Unknown object"));

    EXPECT_EQ(ask("/Soc", {"SetValue", "v", "s", "5"}), "i 1");
    EXPECT_EQ(ask("/CustomName", {"SetValue", "v", "i", "5"}), "i 1");
    EXPECT_EQ(ask("/CustomName", {"SetValue", "v", "s", std::string(65, 'a')}), "i 2");
    EXPECT_EQ(ask("/CustomName", {"SetValue", "v", "s", "a\nb"}), "i 2");
    EXPECT_EQ(ask("/CustomName", {"SetValue", "v", "s", "Boat"}), "i 0");
    EXPECT_EQ(ask("/CustomName"), R"(v s "Boat")");
    EXPECT_EQ(ask("/System/NrOfBatteries"), "v i 1");

    stop_bridge();
    start_bridge("[venus]");
    EXPECT_TRUE(becomes("/CustomName", R"(v s "Boat")"));
    EXPECT_EQ(read_file(directory / "bridge-state/venus-names"),
              read_file(CELLKEEPER_SOURCE_DIR "/tests/bridge/venus-names-1"));
}

TEST_F(Venus, SignalsOnlyWhatChangedAndAllOfItAtOnce) {
    start();
    ASSERT_TRUE(becomes("/State", "v i 9"));
    Process monitor(bus.busctl(
        {"--json=short", "monitor", "--match=member=ItemsChanged", "--match=member=GetValue"}));
    ASSERT_TRUE(
        eventually([&] { return !ask("/State").empty() && monitor.out().contains("GetValue"); }));
    stop_daemon(SIGKILL);
    std::string signal;
    ASSERT_TRUE(eventually([&] {
        signal = between(monitor.out(), "/Alarms/BmsCable", "\n");
        return signal.contains("/Voltages/Sum");
    }));
    EXPECT_THAT(signal, AllOf(HasSubstr(R"("/Connected":{"Value":{"type":"i","data":0})"),
                              HasSubstr(R"("/Soc":{"Value":{"type":"ai","data":[]})"),
                              Not(HasSubstr("/ProductName"))));
}

TEST_F(Venus, WithoutARideThroughCurrentsAreZeroWhileThePollHangsOrTheDaemonIsGone) {
    start(limits_table);
    ASSERT_TRUE(becomes("/Io/AllowToCharge", "v i 1"));
    EXPECT_EQ(ask("/Info/BatteryLowVoltage"), "v d 20.3");

    pack.set_fault(BusFault::hung);
    expect_no_data();
    EXPECT_EQ(get("Limits.ChargeCurrent"), "d 0");
    EXPECT_EQ(get("Limits.DischargeCurrent"), "d 0");

    pack.set_fault(BusFault::none);
    ASSERT_TRUE(becomes("/Io/AllowToCharge", "v i 1"));
    stop_daemon(SIGKILL);
    expect_no_data();
}

TEST_F(Venus, OnlyTheBankSteersAndAFrozenPackStopsItsChargeWithAWarning) {
    FakeAdapter& shed = add_pack({}, "shed");
    start(tables_of("shed") + limits_table +
          "[pack.shed.limits]\ncharge_current = 40\ndischarge_current = 50\n"
          "[bank.house]\npacks = ['garage', 'shed']\n");
    ASSERT_TRUE(becomes("/Info/MaxDischargeCurrent", "v d 100", "house"));
    ASSERT_TRUE(becomes("/State", "v i 9", "shed"));
    EXPECT_THAT(ask("/", {"GetItems"}, "shed"), Not(HasSubstr("/Info/")));
    EXPECT_EQ(ask("/System/NrOfBatteries", {"GetValue"}, "house"), "v i 2");
    EXPECT_EQ(ask("/Alarms/LowChargeTemperature", {"GetValue"}, "house"), "v i 0");

    shed.change_board([](sim::Board& board) { board.battery().set_temperature(-2); });
    EXPECT_TRUE(becomes("/Alarms/LowChargeTemperature", "v i 1", "house"));
    EXPECT_TRUE(becomes("/Info/MaxChargeCurrent", "v d 0", "house"));
    EXPECT_EQ(ask("/System/MinTemperatureCellId", {"GetValue"}, "house"), R"(v s "shed T1")");
    EXPECT_THAT(http("/metrics"),
                HasSubstr(R"(bms_bank_limit_cut{bank="house",cut="charge-cold"} 1)"));
    EXPECT_THAT(http("/api/packs"), HasSubstr(R"("packs_blocking_charge":["shed"])"));
}

TEST_F(Venus, LimitsComeAndGoWithAReload) {
    start();
    ASSERT_TRUE(becomes("/State", "v i 9"));
    EXPECT_EQ(get("Limits.Configured"), "b false");
    EXPECT_EQ(get("Limits.ChargeCurrent"), "d nan");

    reload(tables_of() + limits_table);
    EXPECT_TRUE(becomes("/Info/BatteryLowVoltage", "v d 20.3"));
    reload(tables_of() + limits_table + "low_cell_voltage = 3\n");
    EXPECT_TRUE(becomes("/Info/BatteryLowVoltage", "v d 21"));
    reload(tables_of());
    EXPECT_TRUE(becomes("/Io/AllowToCharge", invalid));
    EXPECT_THAT(ask("/Info/MaxChargeVoltage"), HasSubstr("Unknown object"));
}

TEST_F(Venus, EachPacksServiceOutlastsTheBusButNotThePack) {
    add_pack({}, "shed");
    start(tables_of("shed"));
    ASSERT_TRUE(becomes("/DeviceInstance", "v i 1000"));
    ASSERT_TRUE(becomes("/DeviceInstance", "v i 1001", "shed"));

    bus.stop();
    bus.start();
    EXPECT_TRUE(becomes("/State", "v i 9", "shed"));
    EXPECT_TRUE(becomes("/State", "v i 9"));

    write_config(tables_of());
    stop_daemon();
    start_daemon();
    EXPECT_TRUE(eventually([&] { return !run(bus.busctl({"list"})).out.contains("_shed"); }));
    EXPECT_TRUE(becomes("/State", "v i 9"));
}

int add_settings(sd_bus_message* call, void* asked, sd_bus_error* /*error*/) {
    const char* path = "";
    const char* wish = "";
    sd_bus_message_read(call, "aa{sv}", 1, 2, nullptr, "s", &path, nullptr, "s", &wish);
    *static_cast<std::string*>(asked) =
        std::string(sd_bus_message_get_member(call)) + ' ' + path + ' ' + wish;
    return sd_bus_reply_method_return(call, "aa{sv}", 1, 3, "path", "s", path, "error", "i", 0,
                                      "value", "s", "battery:42");
}

TEST_F(Venus, TakesItsInstanceFromTheSettingsService) {
    sd_bus* raw = nullptr;
    ASSERT_GE(sd_bus_new(&raw), 0);
    const bridge::DbusConnection settings(raw);
    sd_bus_set_address(raw, bus.address().c_str());
    sd_bus_set_bus_client(raw, 1);
    ASSERT_GE(sd_bus_start(raw), 0);
    std::string asked;
    ASSERT_GE(sd_bus_add_object(raw, nullptr, "/Settings/Devices", add_settings, &asked), 0);
    ASSERT_GE(sd_bus_request_name(raw, "com.victronenergy.settings", 0), 0);

    start();
    ASSERT_TRUE(eventually([&] { return sd_bus_process(raw, nullptr) >= 0 && !asked.empty(); }));
    sd_bus_flush(raw);
    EXPECT_EQ(asked, "AddSettings cellkeeper_garage/ClassAndVrmInstance battery:1000");
    EXPECT_TRUE(becomes("/DeviceInstance", "v i 42"));
}

TEST_F(Venus, IsOffWithoutItsTableAndRefusesABadOne) {
    const Outcome outcome = run(cellkeeper_bridge("[venus]\ndevice_instance = -1"));
    EXPECT_EQ(outcome.status, bad_configuration_status);
    EXPECT_THAT(outcome.err, HasSubstr("device_instance"));

    start_daemon();
    start_bridge();
    ASSERT_TRUE(bridge_logs("following cellkeeperd"));
    ASSERT_TRUE(keeps_polling(500ms));
    EXPECT_THAT(run(bus.busctl({"list"})).out, Not(HasSubstr("victronenergy")));
}

TEST_F(Venus, TheBusPolicyLetsAnyoneReadAndOnlyTheBridgeOwn) {
    if (geteuid() != 0) {
        GTEST_SKIP() << "acting as other users needs root";
    }
    // An account that every system has stands in for ours.
    auto policy = read_file(CELLKEEPER_SOURCE_DIR "/bridge/venus/org.cellkeeper.Bridge.conf");
    const std::string user = "cellkeeper-bridge";
    policy.replace(policy.find(user), user.size(), "daemon");
    policy.insert(policy.find("</busconfig>"),
                  "<include>" CELLKEEPER_SOURCE_DIR "/dbus/org.cellkeeper.Bms1.conf</include>");
    bus.become_system_bus(policy);
    bus_kind = "system";
    const auto as = [](const std::string& account) {
        return Command{"setpriv", "--reuid=" + account, "--regid=65534", "--clear-groups"};
    };
    constexpr auto denied = "org.freedesktop.DBus.Error.AccessDenied";
    const Command own{"call",
                      "org.freedesktop.DBus",
                      "/",
                      "org.freedesktop.DBus",
                      "RequestName",
                      "su",
                      "com.victronenergy.battery.cellkeeper_other",
                      "4"};
    EXPECT_EQ(bus.error_of(own, as("nobody")), denied);
    EXPECT_EQ(bus.error_of(own, as("daemon")), "");

    start();
    ASSERT_TRUE(becomes("/State", "v i 9"));
    EXPECT_EQ(bus.error_of(item("/", {"GetItems"}), as("nobody")), "");
    EXPECT_EQ(bus.error_of(item("/Soc", {"GetText"}), as("nobody")), "");
    EXPECT_EQ(bus.error_of(item("/CustomName", {"SetValue", "v", "s", "a"}), as("nobody")), denied);
}

}  // namespace
}  // namespace cellkeeper::test
