#include "bridge/mqtt/connection.hpp"

#include <system_error>
#include <thread>

#include <mqtt_protocol.h>

#include "bridge/mqtt/topics.hpp"
#include "core/clock.hpp"

namespace cellkeeper::bridge::mqtt {
namespace {

constexpr int keep_alive_s = 20;
constexpr Duration handshake_timeout = 10s;
constexpr int handshake_slice_ms = 100;
constexpr auto system_authorities = "/etc/ssl/certs";

struct Handshake {
    std::optional<int> verdict;
    std::string first_error;
};

const char* or_null(const std::string& text) {
    return text.empty() ? nullptr : text.c_str();
}

int configure(mosquitto* client, const MqttSettings& settings, bool is_version_5) {
    constexpr std::string_view will = "offline";
    library().mosquitto_int_option(client, MOSQ_OPT_PROTOCOL_VERSION,
                                   is_version_5 ? MQTT_PROTOCOL_V5 : MQTT_PROTOCOL_V311);
    library().mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1);
    int result = library().mosquitto_will_set(client, Topics(settings).status().c_str(),
                                              will.size(), will.data(), 1, true);
    if (result == MOSQ_ERR_SUCCESS) {
        result = library().mosquitto_username_pw_set(client, or_null(settings.username),
                                                     or_null(settings.password));
    }
    if (result == MOSQ_ERR_SUCCESS && settings.tls) {
        const auto no_passphrase = [](char*, int, int, void*) { return 0; };  // or OpenSSL prompts
        result = library().mosquitto_tls_set(
            client, or_null(settings.ca_file),
            settings.ca_file.empty() ? system_authorities : nullptr, or_null(settings.cert_file),
            or_null(settings.key_file), no_passphrase);
    }
    return result;
}

void listen_to_handshake(mosquitto* client) {
    library().mosquitto_connect_callback_set(client, [](mosquitto*, void* handshake, int verdict) {
        static_cast<Handshake*>(handshake)->verdict = verdict;
    });
    library().mosquitto_log_callback_set(
        client, [](mosquitto*, void* data, int level, const char* text) {
            auto& handshake = *static_cast<Handshake*>(data);
            if (level == MOSQ_LOG_ERR && handshake.first_error.empty()) {
                handshake.first_error = text;
            }
        });
}

std::string explain_verdict(int verdict) {
    switch (verdict) {
    case CONNACK_REFUSED_BAD_USERNAME_PASSWORD:
    case CONNACK_REFUSED_NOT_AUTHORIZED:
    case MQTT_RC_BAD_USERNAME_OR_PASSWORD:
    case MQTT_RC_NOT_AUTHORIZED:
        return "it refuses the username or password";
    case CONNACK_REFUSED_PROTOCOL_VERSION:
    case MQTT_RC_UNSUPPORTED_PROTOCOL_VERSION:
        return "it speaks neither MQTT 5 nor 3.1.1";
    case CONNACK_REFUSED_IDENTIFIER_REJECTED:
    case CONNACK_REFUSED_SERVER_UNAVAILABLE:
        return "it is unavailable, or refuses the site's name";
    default:
        return std::string("it refuses the connection: ") +
               library().mosquitto_reason_string(verdict);
    }
}

std::string explain_tls(const std::string& error) {
    if (error.contains("host name verification failed")) {
        return "its certificate is for another name than host";
    }
    if (error.contains("certificate verify failed")) {
        return "its certificate is not trusted; check ca_file, and this computer's date";
    }
    if (error.contains("certificate required")) {
        return "it wants a client certificate; set cert_file and key_file";
    }
    return "TLS fails: " + error;
}

std::string explain(const Handshake& handshake, int result) {
    if (handshake.verdict.value_or(0) != 0) {
        return explain_verdict(*handshake.verdict);
    }
    if (!handshake.first_error.empty()) {
        return explain_tls(handshake.first_error);
    }
    switch (result) {
    case MOSQ_ERR_SUCCESS:
        return "it does not answer; check port and tls";
    case MOSQ_ERR_CONN_LOST:
    case MOSQ_ERR_PROTOCOL:
        return "it hangs up, or does not speak MQTT; check port and tls";
    case MOSQ_ERR_INVAL:
        return "ca_file, cert_file or key_file cannot be read";
    default:
        return cause_of(result);
    }
}

struct Rejection {
    std::string cause;
    bool may_be_the_version = false;
};

/// An older broker says so, or answers in its own version, or just hangs up.
bool may_be_the_version(const Handshake& handshake, int result) {
    const int verdict = handshake.verdict.value_or(0);
    return verdict == MQTT_RC_UNSUPPORTED_PROTOCOL_VERSION ||
           verdict == CONNACK_REFUSED_PROTOCOL_VERSION ||
           (verdict == 0 && handshake.first_error.empty() &&
            (result == MOSQ_ERR_CONN_LOST || result == MOSQ_ERR_PROTOCOL));
}

std::expected<Session, Rejection> shake_hands(const MqttSettings& settings, bool is_version_5,
                                              const std::atomic<bool>& cancelled) {
    Handshake handshake;
    Client client(library().mosquitto_new(Topics(settings).site_id().c_str(), true, &handshake));
    if (!client) {
        return std::unexpected(Rejection{cause_of(MOSQ_ERR_ERRNO)});
    }
    listen_to_handshake(client.get());
    const auto size_limit =
        is_version_5 ? number_property(MQTT_PROP_MAXIMUM_PACKET_SIZE, max_incoming_bytes) : nullptr;
    int result = configure(client.get(), settings, is_version_5);
    if (result == MOSQ_ERR_SUCCESS) {
        result =
            library().mosquitto_connect_bind_v5(client.get(), settings.host.c_str(), settings.port,
                                                keep_alive_s, nullptr, size_limit.get());
    }
    const Instant deadline = steady_now() + handshake_timeout;
    while (result == MOSQ_ERR_SUCCESS && !handshake.verdict && !cancelled &&
           steady_now() < deadline) {
        std::this_thread::sleep_for(5ms);  // the library does not always wait during TLS set-up
        result = library().mosquitto_loop(client.get(), handshake_slice_ms, 1);
    }
    if (result != MOSQ_ERR_SUCCESS || handshake.verdict != 0) {
        return std::unexpected(
            Rejection{explain(handshake, result), may_be_the_version(handshake, result)});
    }
    library().mosquitto_connect_callback_set(client.get(), nullptr);
    library().mosquitto_log_callback_set(client.get(), nullptr);
    library().mosquitto_user_data_set(client.get(), nullptr);
    return Session{std::move(client), is_version_5};
}

}  // namespace

PropertyList number_property(int identifier, std::uint32_t value) {
    mosquitto_property* list = nullptr;
    library().mosquitto_property_add_int32(&list, identifier, value);
    return PropertyList(list);
}

std::string cause_of(int result) {
    switch (result) {
    case MOSQ_ERR_ERRNO:
        return std::generic_category().message(errno);
    case MOSQ_ERR_EAI:
        return "its name cannot be looked up";
    case MOSQ_ERR_CONN_LOST:
        return "it has closed the connection";
    case MOSQ_ERR_KEEPALIVE:
        return "it has stopped answering";
    default:
        return library().mosquitto_strerror(result);
    }
}

std::expected<Session, std::string> open_connection(const MqttSettings& settings,
                                                    const std::atomic<bool>& cancelled) {
    [[maybe_unused]] static const int initialised = library().mosquitto_lib_init();
    auto session = shake_hands(settings, true, cancelled);
    if (!session && session.error().may_be_the_version && !cancelled) {
        session = shake_hands(settings, false, cancelled);
    }
    if (!session) {
        return std::unexpected(session.error().cause);
    }
    return std::move(*session);
}

}  // namespace cellkeeper::bridge::mqtt
