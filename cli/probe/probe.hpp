#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "cli/common/command.hpp"

namespace cellkeeper::cli {

struct ProbeOptions {
    std::optional<std::string> device;
    std::optional<std::string> config_file;
    std::optional<std::string> address;
    std::optional<std::string> trace_file;
    std::optional<std::string> wake;
    bool wake_inverted = false;
};

/// "0x18" or "24". Throws Failure.
std::uint8_t parse_address(const std::string& text);

void run(const ProbeOptions& options, const Context& context);

}  // namespace cellkeeper::cli
