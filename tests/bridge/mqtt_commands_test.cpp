#include "mqtt_pack.hpp"

namespace cellkeeper::test {
namespace {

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

}  // namespace
}  // namespace cellkeeper::test
