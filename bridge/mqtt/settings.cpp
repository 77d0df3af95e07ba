#include "bridge/mqtt/settings.hpp"

#include <algorithm>

#include <sys/utsname.h>

#include "bridge/mqtt/library.hpp"
#include "bridge/mqtt/topics.hpp"
#include "text/files.hpp"
#include "text/reader.hpp"
#include "text/text.hpp"

namespace cellkeeper::bridge {
namespace {

constexpr unsigned plain_port = 1883;
constexpr unsigned tls_port = 8883;
constexpr std::size_t max_word_bytes = 255;
constexpr std::size_t max_password_bytes = 8192;
constexpr std::size_t max_pem_bytes = 4 << 20;
constexpr auto name_rule = "1 to 64 of A-Z, a-z, 0-9, _ and -";

void read_word(const Reader& value, std::string& word) {
    const auto given = value.text();
    if (!given) {
        return;
    }
    if (given->empty() || given->size() > max_word_bytes ||
        mqtt::library().mosquitto_validate_utf8(given->data(), static_cast<int>(given->size())) !=
            0) {
        value.refuse("this takes 1 to 255 bytes of text without control characters");
    } else {
        word = *given;
    }
}

void read_host(const Reader& value, std::string& host) {
    read_word(value, host);
    if (host.find_first_of("/@[ ") != std::string::npos || std::ranges::count(host, ':') == 1) {
        value.refuse("give only a name or an address; port, tls and username have their own keys");
    }
}

void read_prefix(const Reader& value, std::string& prefix) {
    read_word(value, prefix);
    if (!std::ranges::all_of(mqtt::levels_of(prefix), mqtt::is_plain_name)) {
        value.refuse(in_quotes(prefix) + " cannot start a topic; each part between slashes takes " +
                     name_rule);
    }
}

std::string read_site(const Reader& value) {
    utsname system{};
    ::uname(&system);
    std::string site = value.text().value_or(system.nodename);
    if (!mqtt::is_plain_name(site)) {
        value.refuse((value.present() ? "" : "the hostname ") + in_quotes(site) +
                     " cannot name a site; set site to " + name_rule);
    }
    return site;
}

std::string read_password(const Reader& value, const std::filesystem::path& directory) {
    const auto name = value.text();
    if (!name) {
        return "";
    }
    try {
        const auto text = decode_text(read_file(directory / *name, max_password_bytes));
        std::string password = text ? text->substr(0, text->find_last_not_of('\n') + 1) : "";
        if (password.empty() || password.contains('\n')) {
            value.refuse(text ? "the file must hold the password alone, on one line"
                              : text.error());
        }
        return password;
    } catch (const FileError& error) {
        value.refuse(error.what());
        return "";
    }
}

/// The file is read anew for each connection, so that a renewed certificate needs no restart.
std::string read_pem_path(const Reader& value, const std::filesystem::path& directory, bool tls) {
    const auto name = value.text();
    if (!name) {
        return "";
    }
    const std::filesystem::path path = directory / *name;
    try {
        if (!tls) {
            value.refuse("this has no effect without tls = true");
        } else if (!read_file(path, max_pem_bytes).contains("-----BEGIN ")) {
            value.refuse(in_quotes(*name) + " is not a PEM file");
        }
    } catch (const FileError& error) {
        value.refuse(error.what());
    }
    return path;
}

}  // namespace

std::optional<MqttSettings> read_mqtt_settings(const Reader& value,
                                               const std::filesystem::path& directory) {
    const Reader table = value.table({"host", "port", "site", "topic_prefix", "discovery_prefix",
                                      "username", "password_file", "tls", "ca_file", "cert_file",
                                      "key_file", "controls", "interval"});
    if (!table.present()) {
        return std::nullopt;
    }
    mqtt::library();  // so that --check-config notices if it is missing
    MqttSettings settings;
    settings.tls = table["tls"].flag().value_or(false);
    settings.controls = table["controls"].flag().value_or(false);
    if (const auto seconds = table["interval"].quantity(Unit::second, {0, 3600})) {
        settings.interval = from_seconds(*seconds);
    }
    read_host(table["host"], settings.host);
    settings.port = static_cast<int>(
        table["port"].count({1, 65535}).value_or(settings.tls ? tls_port : plain_port));
    settings.site = read_site(table["site"]);
    read_prefix(table["topic_prefix"], settings.topic_prefix);
    read_prefix(table["discovery_prefix"], settings.discovery_prefix);

    const bool has_password = table["password_file"].present();
    read_word(has_password ? table.required("username", R"("cellkeeper")") : table["username"],
              settings.username);
    settings.password = read_password(table["password_file"], directory);

    settings.ca_file = read_pem_path(table["ca_file"], directory, settings.tls);
    if (table["cert_file"].present() || table["key_file"].present()) {
        settings.cert_file =
            read_pem_path(table.required("cert_file", R"("client.crt")"), directory, settings.tls);
        settings.key_file =
            read_pem_path(table.required("key_file", R"("client.key")"), directory, settings.tls);
    }
    return settings;
}

}  // namespace cellkeeper::bridge
