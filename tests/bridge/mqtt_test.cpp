#include "mqtt_pack.hpp"

namespace cellkeeper::test {
namespace {

TEST_F(MqttPack, AnnouncesAPackAndPublishesItsState) {
    ASSERT_NO_FATAL_FAILURE(start_all());
    json state;
    ASSERT_TRUE(eventually([&] { return (state = latest(state_topic))["balancing"] == true; }));
    EXPECT_EQ(state["cells_balancing"], json({false, true, false, false, false, false, false}));
    ASSERT_EQ(state["cell_voltages"].size(), 7);
    EXPECT_GT(state["cell_voltages"][1], state["cell_voltages"][0]);
    EXPECT_NEAR(state["cell_voltages"][0].get<double>(), 3.4, 0.2);
    EXPECT_NEAR(state["measured_at"].get<double>(), static_cast<double>(std::time(nullptr)), 60);
    EXPECT_EQ(state["alarm"], false);
    EXPECT_GE(state["energy_in"], 0);

    json discovery = latest(discovery_topic);
    EXPECT_EQ(discovery["state_topic"], state_topic);
    EXPECT_EQ(discovery["availability"][0]["topic"], status_topic);
    EXPECT_EQ(discovery["availability"][1]["topic"], availability_topic);
    EXPECT_EQ(discovery["availability_mode"], "all");
    EXPECT_EQ(discovery["device"]["identifiers"][0], "cellkeeper-home-garage");
    EXPECT_EQ(discovery["origin"]["name"], "cellkeeper");
    json& entities = discovery["components"];
    for (const auto* key : {"cell_7_voltage", "cell_7_balancing", "temperature_1", "alarm",
                            "state_of_charge", "power"}) {
        EXPECT_TRUE(entities.contains(key)) << key;
    }
    for (const auto* key : {"energy_in", "energy_out"}) {
        EXPECT_EQ(entities[key]["device_class"], "energy");
        EXPECT_EQ(entities[key]["state_class"], "total_increasing");
        EXPECT_EQ(entities[key]["unit_of_measurement"], "kWh");
    }
    expect_every_field();
    EXPECT_FALSE(heard(state_topic).back().retained);
    for (const std::string& topic : {discovery_topic, availability_topic, status_topic}) {
        EXPECT_TRUE(heard(topic).back().retained) << topic;
    }
}

TEST_F(MqttPack, IsUnavailableWithoutItsChipOrItsDaemonButNotRemoved) {
    ASSERT_NO_FATAL_FAILURE(start_all("controls = true"));
    const auto expect_unknown = [&](const char* why) {
        EXPECT_TRUE(says(availability_topic, "offline"));
        json state;
        EXPECT_TRUE(eventually([&] { return (state = latest(state_topic))["state"] == why; }));
        for (const auto* field : {"/cell_voltages/0", "/temperatures/0", "/energy_in",
                                  "/energy_out", "/power", "/state_of_charge", "/balancing"}) {
            EXPECT_EQ(state.at(json::json_pointer(field)), nullptr) << field;
        }
        expect_every_field();
    };
    pack.set_fault(BusFault::no_answer);
    expect_unknown("offline");
    pack.set_fault(BusFault::none);
    ASSERT_TRUE(says(availability_topic, "online"));

    stop_daemon();
    expect_unknown("unavailable");
    start_daemon();
    ASSERT_TRUE(says(availability_topic, "online"));
    EXPECT_EQ(heard(discovery_topic).size(), 1);
}

TEST_F(MqttPack, GoesOfflineHoweverTheBridgeEnds) {
    ASSERT_NO_FATAL_FAILURE(start_all());
    EXPECT_EQ(stop_bridge().status, 0);
    EXPECT_TRUE(says(status_topic, "offline"));
    start_bridge(mqtt_table());
    ASSERT_TRUE(says(status_topic, "online"));
    stop_bridge(SIGKILL);
    ASSERT_TRUE(says(status_topic, "offline"));
    EXPECT_TRUE(heard(status_topic).back().retained);

    // The pack's retained "online" must not come back to life with the bridge.
    stop_daemon();
    start_bridge(mqtt_table());
    ASSERT_TRUE(says(status_topic, "online"));
    EXPECT_EQ(heard(availability_topic).back().payload, "offline");
}

TEST_F(MqttPack, AnswersABirthMessageWithDiscoveryAndThenState) {
    ASSERT_NO_FATAL_FAILURE(start_all());
    stop_daemon();  // so that nothing else brings a state
    ASSERT_TRUE(eventually([&] { return latest(state_topic)["state"] == "unavailable"; }));
    publish("homeassistant/status", "online");
    EXPECT_TRUE(eventually([&] {
        const std::string text = recording();
        return heard(discovery_topic).size() == 2 &&
               text.rfind('\n' + state_topic) > text.rfind('\n' + discovery_topic);
    }));
}

TEST_F(MqttPack, RidesOutARestartOfTheBroker) {
    ASSERT_NO_FATAL_FAILURE(start_all());
    broker->stop(SIGKILL);
    ASSERT_TRUE(bridge_logs("Connection refused"));
    start_broker();
    ASSERT_TRUE(says(status_topic, "online"));
    ASSERT_TRUE(says(availability_topic, "online"));
    ASSERT_TRUE(eventually([&] { return heard(state_topic).size() > 1; }));
    expect_every_field();
    EXPECT_EQ(lines_with(bridge().err(), "cannot connect"), 1);
}

TEST_F(MqttPack, KeepsNoBacklogForAStalledBroker) {
    ASSERT_NO_FATAL_FAILURE(start_all());
    const auto now_s = [] {
        return to_seconds(std::chrono::system_clock::now().time_since_epoch());
    };
    broker->signal(SIGSTOP);
    const double stalled_s = now_s();
    ASSERT_TRUE(keeps_polling(3s));
    const double resumed_s = now_s();
    broker->signal(SIGCONT);
    ASSERT_TRUE(eventually([&] { return latest(state_topic)["measured_at"] > resumed_s; }));
    // Of some thirty: the one that was under way, and the latest.
    EXPECT_LE(std::ranges::count_if(heard(state_topic),
                                    [&](const Heard& state) {
                                        const json at_s = json::parse(state.payload)["measured_at"];
                                        return at_s > stalled_s && at_s < resumed_s - 1;
                                    }),
              2);
}

TEST_F(MqttPack, WaitsForItsIntervalButSendsAnAlarmAtOnce) {
    interval = "1 h";
    ASSERT_NO_FATAL_FAILURE(start_all());
    const std::size_t before = heard(state_topic).size();
    ASSERT_TRUE(keeps_polling(2s));
    EXPECT_EQ(heard(state_topic).size(), before);
    pack.change_board([](sim::Board& board) { board.battery().set_rest_voltage(3, 2.4); });
    EXPECT_TRUE(eventually([&] { return latest(state_topic)["alarm"] == true; }));
    const double cell_mv = 1000 * latest(state_topic)["cell_voltages"][0].get<double>();
    EXPECT_NEAR(cell_mv, std::round(cell_mv), 1e-9);
}

TEST_F(MqttPack, SaysAtOnceThatTheHouseIsDarkAndRetainsItsLog) {
    interval = "1 h";
    start_broker();
    write_config(tables_of() + "[pack.garage.limits]\ncharge_current = 40\ndischarge_current = 80");
    start_daemon();
    start_bridge(mqtt_table());
    ASSERT_TRUE(says(availability_topic, "online"));
    EXPECT_EQ(latest(state_topic)["status"], "All is well.");
    expect_every_field();

    pack.change_board([](sim::Board& board) { board.battery().set_rest_voltage(3, 2.85); });
    ASSERT_TRUE(eventually([&] { return latest(state_topic)["alarm"] == true; }));
    const json state = latest(state_topic);
    EXPECT_EQ(state["alarm_text"], "discharge-stopped");
    EXPECT_EQ(state["status"], "Discharging is stopped because the voltage of cell 4 is low.");
    EXPECT_EQ(state["lowest_cell"]["cell"], 4);
    const std::string log_topic = "cellkeeper/home/garage/log";
    ASSERT_TRUE(
        eventually([&] { return latest(log_topic)["events"][0]["text"] == state["status"]; }));
    EXPECT_TRUE(heard(log_topic).back().retained);
}

TEST_F(MqttPack, EnergyCarriesOnFromTheRetainedCountAfterAPowerCut) {
    start_broker();
    publish("cellkeeper/home/garage/energy",
            R"({"in_lost_wh":500,"in_wh":7000,"out_lost_wh":0,"out_wh":6000,"version":1})", {"-r"});
    ASSERT_TRUE(start_balancing());
    pack.change_board([](sim::Board& board) { board.battery().set_current(-100); });
    for (const int signal : {SIGKILL, SIGTERM}) {
        const json before = latest(state_topic)["energy_out"];
        start_bridge(mqtt_table());
        ASSERT_TRUE(eventually([&] {
            return latest(state_topic)["energy_out"] > (before.is_null() ? json(6.001) : before);
        }));
        stop_bridge(signal);
        stop_daemon(SIGKILL);
        std::filesystem::remove(directory / "state/garage.learned.json");
        start_daemon();
    }
    double last_kwh = 6;
    for (const Heard& message : heard(state_topic)) {
        if (const json state = json::parse(message.payload); state["energy_out"].is_number()) {
            EXPECT_GE(state["energy_out"], std::exchange(last_kwh, state["energy_out"]));
            EXPECT_EQ(state["energy_in"], 7.5);
        }
    }
}

TEST_F(MqttPack, FallsBackToVersion311ForAedes) {
    if (!std::filesystem::exists(AEDES_DIR "/node_modules/aedes")) {
        GTEST_SKIP() << "aedes is not installed";
    }
    const std::string port = std::to_string(bridge_port);
    const Process aedes({"NODE_PATH=" AEDES_DIR "/node_modules", "node", "-e",
                         "require('net').createServer(require('aedes')().handle).listen(" + port +
                             ", '127.0.0.1', () => console.log('ready'))"});
    ASSERT_TRUE(eventually([&] { return aedes.out().contains("ready"); })) << aedes.err();
    const Command client{"-V", "311", "-h", "127.0.0.1", "-p", port, "-t"};
    const Process listener(Command{"mosquitto_sub", "-v"} + client + Command{"#"});
    const auto hears = [&](const std::string& text) {
        return eventually([&] { return listener.out().contains(text); });
    };
    ASSERT_TRUE(start_balancing());
    start_bridge(mqtt_table("controls = true"));
    ASSERT_TRUE(bridge_logs("with MQTT 3.1.1"));
    EXPECT_TRUE(hears(discovery_topic + " {"));
    ASSERT_TRUE(hears(status_topic + " online"));
    run(Command{"mosquitto_pub"} + client + Command{command_topic("mode"), "-m", "off"});
    EXPECT_TRUE(hears(R"("mode":"off")"));
    stop_bridge();
    EXPECT_TRUE(hears(status_topic + " offline"));
}

TEST_F(MqttPack, RemovesAPackThatHasLeftTheConfiguration) {
    add_pack({}, "shed");
    ASSERT_NO_FATAL_FAILURE(start_all());
    ASSERT_TRUE(says("cellkeeper/home/shed/availability", "online"));
    stop_daemon();
    write_config(tables_of("shed"));
    start_daemon();
    EXPECT_TRUE(says(discovery_topic, ""));
    EXPECT_TRUE(says(availability_topic, ""));
    EXPECT_EQ(heard("homeassistant/device/cellkeeper-home-shed/config").size(), 1);
}

TEST_F(MqttPack, RemovesEntitiesThatAreGoneEvenAcrossItsOwnRestart) {
    ASSERT_NO_FATAL_FAILURE(start_all("controls = true"));
    stop_bridge();
    stop_daemon();
    const auto simulate = [&](const std::string& keys) {
        write_config(
            "[pack.garage]\nchip = 'bq76907'\ndevice = 'sim'\nchemistry = 'lfp'\n"
            "capacity = 100\nshunt = '1 mOhm'\n" +
            keys);
        start_daemon();
    };
    simulate("cells = 6");
    start_bridge(mqtt_table());
    EXPECT_TRUE(removes("mode", "select"));
    EXPECT_TRUE(removes("cell_7_voltage", "sensor"));
    EXPECT_TRUE(latest(discovery_topic)["components"].contains("temperature_1"));

    stop_daemon();
    simulate("cells = 5\nthermistors = []");
    EXPECT_TRUE(removes("cell_6_balancing", "binary_sensor"));
    EXPECT_TRUE(removes("temperature_1", "sensor"));
}

TEST_F(MqttPack, RemovesTheEntitiesOfTheLongestChainAcrossItsOwnRestart) {
    const auto start_chain = [&](const std::string& keys) {
        write_config(
            "[pack.garage]\nchip = 'bq79616'\ndevice = 'sim'\nchemistry = 'lfp'\ncapacity = 100\n" +
            keys);
        start_daemon();
        start_bridge(mqtt_table());
    };
    start_broker();
    start_chain(
        "cells = 256\nthermistors = ['gpio1', 'gpio2', 'gpio3', 'gpio4', 'gpio5', 'gpio6', "
        "'gpio7', 'gpio8']");
    ASSERT_TRUE(says(availability_topic, "online"));
    const json entities = latest(discovery_topic).at("components");
    EXPECT_EQ(entities.at("cell_9_voltage").at("name"), "Cell 009 voltage");
    EXPECT_EQ(entities.at("temperature_9").at("name"), "Temperature 009");
    stop_bridge();
    stop_daemon();

    start_chain("cells = 6");
    EXPECT_TRUE(removes("cell_256_voltage", "sensor"));
    EXPECT_TRUE(removes("temperature_128", "sensor"));
}

}  // namespace
}  // namespace cellkeeper::test
