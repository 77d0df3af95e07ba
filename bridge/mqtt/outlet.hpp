#pragma once

#include <memory>

#include "bridge/core/daemon.hpp"
#include "bridge/core/loop.hpp"
#include "bridge/mqtt/settings.hpp"

namespace cellkeeper::bridge {

/// Publishes the packs to an MQTT broker, and announces them to Home Assistant.
std::unique_ptr<Outlet> make_mqtt_outlet(Loop& loop, Daemon& daemon, const MqttSettings& settings);

}  // namespace cellkeeper::bridge
