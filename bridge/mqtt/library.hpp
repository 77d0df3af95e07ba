#pragma once

#include <mosquitto.h>

namespace cellkeeper::bridge::mqtt {

/// Throws std::runtime_error.
void* find_in_library(const char* name);

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name that is declared
#define CELLKEEPER_IMPORT(name) \
    decltype(&::name) name = reinterpret_cast<decltype(&::name)>(find_in_library(#name))
// NOLINTEND(bugprone-macro-parentheses)

/// libmosquitto's functions. It is loaded only for a bridge that has a broker, since with OpenSSL
/// it takes a seventh of the bridge's memory.
struct Library {
    CELLKEEPER_IMPORT(mosquitto_connect_bind_v5);
    CELLKEEPER_IMPORT(mosquitto_connect_callback_set);
    CELLKEEPER_IMPORT(mosquitto_destroy);
    CELLKEEPER_IMPORT(mosquitto_disconnect_callback_set);
    CELLKEEPER_IMPORT(mosquitto_disconnect_v5);
    CELLKEEPER_IMPORT(mosquitto_int_option);
    CELLKEEPER_IMPORT(mosquitto_lib_init);
    CELLKEEPER_IMPORT(mosquitto_log_callback_set);
    CELLKEEPER_IMPORT(mosquitto_loop);
    CELLKEEPER_IMPORT(mosquitto_loop_misc);
    CELLKEEPER_IMPORT(mosquitto_loop_read);
    CELLKEEPER_IMPORT(mosquitto_loop_write);
    CELLKEEPER_IMPORT(mosquitto_message_callback_set);
    CELLKEEPER_IMPORT(mosquitto_new);
    CELLKEEPER_IMPORT(mosquitto_property_add_int32);
    CELLKEEPER_IMPORT(mosquitto_property_free_all);
    CELLKEEPER_IMPORT(mosquitto_publish_v5);
    CELLKEEPER_IMPORT(mosquitto_publish_v5_callback_set);
    CELLKEEPER_IMPORT(mosquitto_reason_string);
    CELLKEEPER_IMPORT(mosquitto_socket);
    CELLKEEPER_IMPORT(mosquitto_strerror);
    CELLKEEPER_IMPORT(mosquitto_subscribe_callback_set);
    CELLKEEPER_IMPORT(mosquitto_subscribe_v5);
    CELLKEEPER_IMPORT(mosquitto_threaded_set);
    CELLKEEPER_IMPORT(mosquitto_tls_set);
    CELLKEEPER_IMPORT(mosquitto_unsubscribe);
    CELLKEEPER_IMPORT(mosquitto_unsubscribe_callback_set);
    CELLKEEPER_IMPORT(mosquitto_user_data_set);
    CELLKEEPER_IMPORT(mosquitto_username_pw_set);
    CELLKEEPER_IMPORT(mosquitto_validate_utf8);
    CELLKEEPER_IMPORT(mosquitto_want_write);
    CELLKEEPER_IMPORT(mosquitto_will_set);
};

#undef CELLKEEPER_IMPORT

/// The first call loads it, and throws std::runtime_error if that fails.
const Library& library();

}  // namespace cellkeeper::bridge::mqtt
