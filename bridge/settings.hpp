#pragma once

#include "bridge/can/can_settings.hpp"
#include "bridge/mqtt/settings.hpp"
#include "bridge/options.hpp"
#include "bridge/venus/venus_settings.hpp"
#include "bridge/web/settings.hpp"

namespace cellkeeper::bridge {

inline constexpr auto default_config_file = "/etc/cellkeeper/bridge.toml";

/// The configuration file, and the options that override it: a member for each table.
struct Settings {
    WebSettings web;
    bool keeps_history = true;
    std::optional<VenusSettings> venus;
    std::optional<MqttSettings> mqtt;
    std::optional<CanSettings> can;
};

/// Throws ConfigError.
Settings load_settings(const Options& options);

}  // namespace cellkeeper::bridge
