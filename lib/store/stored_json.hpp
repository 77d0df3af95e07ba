#pragma once

#include <algorithm>
#include <cmath>
#include <expected>
#include <string>
#include <string_view>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "text/text.hpp"

// For the few source files that read the state directory's documents.

namespace cellkeeper {

/// Takes every format version up to the given one. `read` may throw json::exception where a member
/// is missing or of another type.
template <typename Stored>
std::expected<Stored, std::string> parse_stored_json(std::string_view bytes, int format_version,
                                                     Stored (*read)(const nlohmann::json&),
                                                     int max_containers = 256) {
    const auto text = decode_text(bytes);
    if (!text) {
        return std::unexpected("it is not text");
    }
    // Once parsed, each list or object takes a hundred times its size.
    if (std::ranges::count(*text, '[') + std::ranges::count(*text, '{') > max_containers) {
        return std::unexpected(fmt::format("it has over {} lists and objects", max_containers));
    }
    try {
        const auto document = nlohmann::json::parse(*text);
        const auto version = document.at("version").get<double>();
        if (version < 1 || version > format_version || version != std::floor(version)) {
            return std::unexpected(
                fmt::format("it has format version {}, and this release reads up to {}", version,
                            format_version));
        }
        return read(document);
    } catch (const nlohmann::json::parse_error& error) {
        return std::unexpected(fmt::format("it is not JSON from byte {} on", error.byte));
    } catch (const nlohmann::json::exception&) {
        return std::unexpected("a member is missing or has the wrong type");
    }
}

}  // namespace cellkeeper
