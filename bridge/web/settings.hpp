#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "bridge/web/endpoint.hpp"

namespace cellkeeper {
class Reader;
}

namespace cellkeeper::bridge {

struct WebSettings {
    Endpoint listen{"127.0.0.1", 8650};
    std::optional<std::string> token;  ///< without one, nothing can be changed
    std::vector<std::string> hosts;    ///< in lower case
};

/// From the [web] table. The token's file is looked for from `directory`.
WebSettings read_web_settings(const Reader& web, const std::filesystem::path& directory);

}  // namespace cellkeeper::bridge
