#pragma once

#include <set>

#include "mqtt_test.hpp"

namespace cellkeeper::test {

using nlohmann::json;

inline const std::string status_topic = "cellkeeper/home/status";
inline const std::string state_topic = "cellkeeper/home/garage/state";
inline const std::string availability_topic = "cellkeeper/home/garage/availability";
inline const std::string discovery_topic = "homeassistant/device/cellkeeper-home-garage/config";

inline std::string command_topic(const std::string& key) {
    return "cellkeeper/home/garage/policy/" + key + "/set";
}

/// What "{{ value_json.a.b[1] }}" reads.
inline json::json_pointer field_of(const json& entity) {
    std::string path =
        '/' + between(entity.at("value_template").get<std::string>(), "{{ value_json.", " ");
    std::ranges::replace_if(path, [](char sign) { return sign == '.' || sign == '['; }, '/');
    std::erase(path, ']');
    return json::json_pointer(path);
}

inline std::size_t lines_with(const std::string& text, const std::string& words) {
    return static_cast<std::size_t>(std::ranges::count_if(
        lines_of(text), [&](const std::string& line) { return line.contains(words); }));
}

/// The pack "garage" at the site "home".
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

}  // namespace cellkeeper::test
