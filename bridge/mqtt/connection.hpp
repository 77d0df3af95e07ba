#pragma once

#include <atomic>
#include <expected>
#include <memory>
#include <string>

#include "bridge/mqtt/library.hpp"
#include "bridge/mqtt/settings.hpp"

namespace cellkeeper::bridge::mqtt {

struct Release {
    void operator()(mosquitto* client) const { library().mosquitto_destroy(client); }
    void operator()(mosquitto_property* list) const {
        library().mosquitto_property_free_all(&list);
    }
};

using Client = std::unique_ptr<mosquitto, Release>;
using PropertyList = std::unique_ptr<mosquitto_property, Release>;

PropertyList number_property(int identifier, std::uint32_t value);

/// What the broker is told to drop, where it can be told. The largest that is wanted is a pack's
/// own discovery: about 260 KiB for 256 cells, 128 thermistors and the longest names.
inline constexpr std::uint32_t max_incoming_bytes = 384 << 10;

struct Session {
    Client client;
    bool is_version_5 = true;  ///< or else 3.1.1, which has no properties and no options
};

/// A client that the broker has accepted, with "offline" as its last will; or the cause, for
/// people. It blocks, for minutes if the network drops packets.
std::expected<Session, std::string> open_connection(const MqttSettings& settings,
                                                    const std::atomic<bool>& cancelled);

/// Of a libmosquitto call that has just failed.
std::string cause_of(int result);

}  // namespace cellkeeper::bridge::mqtt
