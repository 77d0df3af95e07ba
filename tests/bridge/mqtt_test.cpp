#include "mqtt_test.hpp"

#include <set>

namespace cellkeeper::test {
namespace {

using nlohmann::json;

const std::string status_topic = "cellkeeper/home/status";
const std::string state_topic = "cellkeeper/home/garage/state";
const std::string availability_topic = "cellkeeper/home/garage/availability";
const std::string discovery_topic = "homeassistant/device/cellkeeper-home-garage/config";

std::string command_topic(const std::string& key) {
    return "cellkeeper/home/garage/policy/" + key + "/set";
}

/// What "{{ value_json.a.b[1] }}" reads.
json::json_pointer field_of(const json& entity) {
    std::string path =
        '/' + between(entity.at("value_template").get<std::string>(), "{{ value_json.", " ");
    std::ranges::replace_if(path, [](char sign) { return sign == '.' || sign == '['; }, '/');
    std::erase(path, ']');
    return json::json_pointer(path);
}

std::size_t lines_with(const std::string& text, const std::string& words) {
    return static_cast<std::size_t>(std::ranges::count_if(
        lines_of(text), [&](const std::string& line) { return line.contains(words); }));
}

class MqttPack : public MqttTest {
protected:
    void start_all(const std::string& more = "") {
        start_broker();
        ASSERT_TRUE(start_balancing());
        start_bridge(mqtt_table(more));
        ASSERT_TRUE(says(availability_topic, "online"));
        ASSERT_TRUE(says(status_topic, "online"));
    }

    void expect_every_field() {
        const json state = latest(state_topic);
        const json entities = latest(discovery_topic).at("components");
        std::set<std::string> identifiers;
        for (const json& entity : entities) {
            EXPECT_TRUE(state.contains(field_of(entity))) << entity;
            EXPECT_TRUE(identifiers.insert(entity.at("unique_id").get<std::string>()).second);
        }
    }

    /// In Home Assistant's two steps: named by its platform alone, then left out.
    [[nodiscard]] bool removes(const std::string& key, const std::string& platform) {
        const std::string notice = fmt::format(R"("{}":{{"platform":"{}"}})", key, platform);
        return eventually([&] {
            return recording().contains(notice) &&
                   !latest(discovery_topic).at("components").contains(key);
        });
    }

    FakeAdapter& pack = add_pack();
};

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

TEST_F(MqttPack, TakesNoCommandsUnlessControlsAreOn) {
    ASSERT_NO_FATAL_FAILURE(start_all());
    EXPECT_THAT(heard(discovery_topic).back().payload, Not(HasSubstr("command_topic")));
    publish(command_topic("mode"), "off");
    ASSERT_TRUE(keeps_polling(1s));
    EXPECT_EQ(get("Policy.Mode"), R"(s "auto")");
    EXPECT_THAT(broker->err(), HasSubstr("homeassistant/status"));
    EXPECT_THAT(broker->err(), Not(HasSubstr("/policy/")));
}

TEST_F(MqttPack, ControlsChangeThePolicy) {
    ASSERT_NO_FATAL_FAILURE(start_all("controls = true"));
    const json entities = latest(discovery_topic)["components"];
    const auto changes = [&](const char* key, const std::string& payload, const json& value) {
        publish(entities.at(key).at("command_topic"), payload);
        return eventually([&] { return latest(state_topic)[field_of(entities.at(key))] == value; });
    };
    for (const json& entity : entities) {
        if (entity.contains("command_topic")) {
            EXPECT_NE(latest(state_topic)[field_of(entity)], nullptr) << entity;
        }
    }
    EXPECT_TRUE(changes("start_delta", "0.03", 0.03));
    EXPECT_TRUE(changes("when_charging", entities.at("when_charging").at("payload_off"), false));
    EXPECT_TRUE(changes("mode", "off", "off"));
    EXPECT_TRUE(bleeds({}));
}

TEST_F(MqttPack, RefusesRetainedOversizeAndBadCommands) {
    ASSERT_NO_FATAL_FAILURE(start_all("controls = true"));
    publish(command_topic("mode"), "off", {"-r"});
    EXPECT_TRUE(bridge_logs("a retained command"));
    stop_bridge();
    start_bridge(mqtt_table("controls = true"));
    ASSERT_TRUE(bridge_logs("a retained command"));

    publish(command_topic("mode"), std::string(400'000, 'y'));
    publish(command_topic("mode"), "off" + std::string(100, ' '));
    EXPECT_TRUE(bridge_logs("longer than 64 bytes"));
    EXPECT_THAT(bridge().err(), Not(HasSubstr("yyy")));
    publish(command_topic("mode"), "x\nforged");
    EXPECT_TRUE(bridge_logs(R"(refused the MQTT command "mode" = "x\u000Aforged")"));
    EXPECT_THAT(bridge().err(), Not(HasSubstr("\nforged")));
    publish(command_topic("mode"), "flood", {"--repeat", "300"});
    EXPECT_TRUE(bridge_logs("commands come too fast"));
    ASSERT_TRUE(keeps_polling(500ms));
    EXPECT_LT(lines_with(bridge().err(), "flood"), 30);
    EXPECT_EQ(get("Policy.Mode"), R"(s "auto")");
}

TEST_F(MqttTest, SignsInWithAPasswordFromAFile) {
    ASSERT_EQ(run({"mosquitto_passwd", "-c", "-b", directory / "users", "bms", "sésame"}).status,
              0);
    start_broker("password_file " + directory / "users" + "\n");
    const std::string config = mqtt_table("username = 'bms'\npassword_file = 'password'");
    write_file(directory / "password", "guess\n");
    start_bridge(config);
    EXPECT_TRUE(bridge_logs("it refuses the username or password"));
    EXPECT_TRUE(eventually([&] { return lines_with(broker->err(), "not authorised") >= 2; }));
    const std::string log = stop_bridge().err;
    EXPECT_EQ(lines_with(log, "cannot connect"), 1);
    EXPECT_THAT(log, Not(HasSubstr("guess")));

    write_file(directory / "password", "\uFEFFsésame\r\n");
    start_bridge(config);
    EXPECT_TRUE(says(status_topic, "online"));
}

TEST_F(MqttPack, UsesTlsOnlyWithABrokerThatItTrusts) {
    make_certificate("broker");
    make_certificate("client");
    start_broker(
        fmt::format("allow_anonymous true\nrequire_certificate true\ncertfile {0}.crt\n"
                    "keyfile {0}.key\ncafile {1}.crt\n",
                    directory / "broker", directory / "client"));
    const std::string tls = "tls = true\ncert_file = 'client.crt'\nkey_file = 'client.key'\n";
    const std::map<std::string, std::string> refusals{
        {mqtt_table(tls + "ca_file = 'client.crt'"), "its certificate is not trusted"},
        {mqtt_table(tls), "its certificate is not trusted"},
        {mqtt_table(tls + "ca_file = 'broker.crt'", "localhost"), "is for another name"},
        {mqtt_table("tls = true\nca_file = 'broker.crt'"), "cannot connect"},
        {mqtt_table(), "cannot connect"},
    };
    for (const auto& [config, cause] : refusals) {
        start_bridge(config);
        EXPECT_TRUE(bridge_logs(cause)) << bridge().err();
        EXPECT_EQ(stop_bridge().status, 0);
    }
    EXPECT_TRUE(heard(status_topic).empty());

    start_daemon();
    start_bridge(mqtt_table(tls + "ca_file = 'broker.crt'"));
    EXPECT_TRUE(says(availability_topic, "online"));
    EXPECT_TRUE(eventually([&] { return heard(state_topic).size() > 3; }));
}

TEST_F(MqttPack, FollowsTheDaemonAndEndsWhileABrokerKeepsItWaiting) {
    start_broker();
    broker->signal(SIGSTOP);
    start_bridge(mqtt_table("tls = true"));
    start_daemon();
    EXPECT_TRUE(bridge_logs("following cellkeeperd"));
}

TEST_F(MqttTest, ExplainsBadSettings) {
    write_file(directory / "empty", "\n");
    const std::map<std::string, std::string> causes{
        {"site = 'a/b'", "cannot name a site"},
        {"site = '+'", "cannot name a site"},
        {"site = ''", "cannot name a site"},
        {"topic_prefix = 'a/#'", "cannot start a topic"},
        {"discovery_prefix = 'a/'", "cannot start a topic"},
        {"host = 'mqtt://localhost'", "only a name or an address"},
        {"port = 0", "port"},
        {"password_file = 'empty'", "username is missing"},
        {"username = 'a'\npassword_file = 'empty'", "the password alone"},
        {"username = 'a'\npassword_file = 'absent'", directory / "absent"},
        {"ca_file = 'empty'", "without tls = true"},
        {"tls = true\nca_file = 'empty'", "not a PEM file"},
        {"tls = true\ncert_file = 'empty'", "key_file is missing"},
    };
    for (const auto& [keys, cause] : causes) {
        const Outcome outcome =
            run(cellkeeper_bridge("[mqtt]\n" + keys) + Command{"--check-config"});
        EXPECT_EQ(outcome.status, bad_configuration_status) << keys;
        EXPECT_THAT(outcome.err, HasSubstr(cause));
    }
}

}  // namespace
}  // namespace cellkeeper::test
