#pragma once

#include <optional>
#include <string>

#include "cli/common/command.hpp"

namespace cellkeeper::cli {

struct SelftestOptions {
    std::string config_file = "/etc/cellkeeper/cellkeeper.toml";
    std::optional<std::string> report_file;
};

inline constexpr int check_failed_status = 6;

void run(const SelftestOptions& options, const Context& context);

}  // namespace cellkeeper::cli
