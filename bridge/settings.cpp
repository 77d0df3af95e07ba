#include "bridge/settings.hpp"

#include "text/config_error.hpp"
#include "text/files.hpp"
#include "text/reader.hpp"

namespace cellkeeper::bridge {
namespace {

/// Files that it names are looked for from `directory`.
Settings read_settings(const Reader& file, const std::filesystem::path& directory) {
    const Reader root = file.table({"web", "history", "mqtt", "venus", "can"});
    Settings settings;
    settings.web = read_web_settings(root["web"], directory);
    settings.keeps_history = root["history"].table({"enabled"})["enabled"].flag().value_or(true);
    settings.venus = read_venus_settings(root["venus"]);
    settings.mqtt = read_mqtt_settings(root["mqtt"], directory);
    settings.can = read_can_settings(root["can"]);
    return settings;
}

}  // namespace

Settings load_settings(const Options& options) {
    const std::filesystem::path path = options.config_file.value_or(default_config_file);
    std::string bytes;
    try {
        if (options.config_file || is_present(path)) {
            bytes = read_file(path, max_config_bytes);
        }
    } catch (const FileError& error) {
        throw ConfigError(error.what());
    }
    Problems problems;
    Settings settings;
    if (const auto root = parse_document(bytes, problems)) {
        settings = read_settings({*root, problems}, path.parent_path());
    }
    if (problems.count() > 0) {
        throw ConfigError(problems.report(path.native()));
    }
    if (options.listen) {
        const auto listen = parse_endpoint(*options.listen);
        if (!listen) {
            throw ConfigError("--listen: " + listen.error());
        }
        settings.web.listen = *listen;
    }
    return settings;
}

}  // namespace cellkeeper::bridge
