#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <variant>

#include "bridge/core/pack.hpp"

namespace cellkeeper::bridge {

/// What a com.victronenergy.BusItem holds. As it is made, it is invalid.
struct BusItem {
    std::variant<std::monostate, std::int32_t, double, std::string> value;
    std::string text = "---";

    static BusItem whole(std::int32_t number) { return {number, std::to_string(number)}; }
    static BusItem words(const std::string& text) { return {text, text}; }

    bool operator==(const BusItem&) const = default;
};

using BusItems = std::map<std::string, BusItem>;  ///< by path

/// A pack under Venus OS's paths. Which paths there are depends only on its cell count and on
/// whether it has limits.
BusItems battery_items(const Pack& pack, std::int32_t instance, const std::string& custom_name);

}  // namespace cellkeeper::bridge
