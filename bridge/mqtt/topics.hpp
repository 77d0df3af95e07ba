#pragma once

#include <ranges>
#include <string>
#include <string_view>
#include <vector>

#include "bridge/mqtt/settings.hpp"

namespace cellkeeper::bridge::mqtt {

/// Fit both for one level of a topic and for an identifier in Home Assistant.
inline bool is_plain_name(std::string_view name) {
    constexpr std::size_t max_length = 64;
    constexpr std::string_view allowed =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-";
    return !name.empty() && name.size() <= max_length &&
           name.find_first_not_of(allowed) == std::string_view::npos;
}

inline std::vector<std::string> levels_of(std::string_view topic) {
    std::vector<std::string> levels;
    for (const auto level : std::views::split(topic, '/')) {
        levels.emplace_back(level.begin(), level.end());
    }
    return levels;
}

/// What stands in the topic for each "+" of the filter; nothing if they do not match.
inline std::vector<std::string> wildcards_of(std::string_view filter, std::string_view topic) {
    const auto wanted = levels_of(filter);
    const auto given = levels_of(topic);
    std::vector<std::string> found;
    for (std::size_t i = 0; given.size() == wanted.size() && i < given.size(); ++i) {
        if (wanted[i] == "+") {
            found.push_back(given[i]);
        } else if (wanted[i] != given[i]) {
            return {};
        }
    }
    return found;
}

/// Where everything of one site goes.
class Topics {
public:
    explicit Topics(const MqttSettings& settings)
        : root_(settings.topic_prefix + '/' + settings.site + '/'),
          discovery_root_(settings.discovery_prefix + '/'),
          site_id_("cellkeeper-" + settings.site) {}

    [[nodiscard]] const std::string& site_id() const { return site_id_; }
    /// No pack's name holds a hyphen, so no two pairs of site and pack give the same.
    [[nodiscard]] std::string device_id(const std::string& pack) const {
        return site_id_ + '-' + pack;
    }

    [[nodiscard]] std::string status() const { return root_ + "status"; }
    [[nodiscard]] std::string state(const std::string& pack) const {
        return root_ + pack + "/state";
    }
    [[nodiscard]] std::string availability(const std::string& pack) const {
        return root_ + pack + "/availability";
    }
    [[nodiscard]] std::string energy(const std::string& pack) const {
        return root_ + pack + "/energy";
    }
    [[nodiscard]] std::string log(const std::string& pack) const { return root_ + pack + "/log"; }
    [[nodiscard]] std::string command(const std::string& pack, const std::string& key) const {
        return root_ + pack + "/policy/" + key + "/set";
    }
    [[nodiscard]] std::string discovery(const std::string& pack) const {
        return discovery_root_ + "device/" + device_id(pack) + "/config";
    }
    [[nodiscard]] std::string birth() const { return discovery_root_ + "status"; }

private:
    std::string root_;
    std::string discovery_root_;
    std::string site_id_;
};

}  // namespace cellkeeper::bridge::mqtt
