#pragma once

#include <cstdint>
#include <optional>

#include "cli/common/command.hpp"

namespace cellkeeper::cli {

struct WatchOptions {
    std::optional<std::uint32_t> count;  ///< of updates; none means until interrupted
};

void run(const WatchOptions& options, const Context& context);

}  // namespace cellkeeper::cli
