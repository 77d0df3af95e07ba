#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "core/clock.hpp"

namespace cellkeeper {
class Reader;
}

namespace cellkeeper::bridge {

/// The `[mqtt]` table. Empty text stands for a key that was left out.
struct MqttSettings {
    std::string host = "localhost";
    int port = 0;
    std::string site;
    std::string topic_prefix = "cellkeeper";
    std::string discovery_prefix = "homeassistant";
    std::string username;
    std::string password;
    bool tls = false;
    std::string ca_file;
    std::string cert_file;
    std::string key_file;
    bool controls = false;
    Duration interval = 10s;  ///< between two states of a pack, unless something important happens
};

/// Nothing without the table. Files that it names are looked for from `directory`.
std::optional<MqttSettings> read_mqtt_settings(const Reader& value,
                                               const std::filesystem::path& directory);

}  // namespace cellkeeper::bridge
