#pragma once

#include <string>

#include "cli/client/daemon.hpp"
#include "cli/client/pack.hpp"
#include "cli/common/command.hpp"

// `block` holds a FET open, and `release` ends that.

namespace cellkeeper::cli {

struct BlockOptions {
    std::string direction;  ///< charge, discharge or both
};

struct ReleaseOptions {
    std::string direction;
};

/// The policy changes that block or release a direction.
Settings block_settings(const std::string& direction, bool blocked);

/// What the pack's policy now holds, for both directions.
Lines block_lines(const Pack& pack);

void run(const BlockOptions& options, const Context& context);
void run(const ReleaseOptions& options, const Context& context);

}  // namespace cellkeeper::cli
