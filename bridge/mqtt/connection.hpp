#pragma once

#include <atomic>
#include <expected>
#include <memory>
#include <string>

#include <mosquitto.h>

#include "bridge/mqtt/settings.hpp"

namespace cellkeeper::bridge::mqtt {

template <auto release>
struct Release {
    void operator()(auto* held) const { release(held); }
};

inline void free_properties(mosquitto_property* list) {
    ::mosquitto_property_free_all(&list);
}

using Client = std::unique_ptr<mosquitto, Release<::mosquitto_destroy>>;
using PropertyList = std::unique_ptr<mosquitto_property, Release<free_properties>>;

PropertyList number_property(int identifier, std::uint32_t value);

/// A client that the broker has accepted, with "offline" as its last will; or the cause, for
/// people. It blocks, for minutes if the network drops packets.
std::expected<Client, std::string> open_connection(const MqttSettings& settings,
                                                   const std::atomic<bool>& cancelled);

/// Of a libmosquitto call that has just failed.
std::string cause_of(int result);

}  // namespace cellkeeper::bridge::mqtt
