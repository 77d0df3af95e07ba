#pragma once

#include <string>
#include <vector>

#include "cli/client/daemon.hpp"
#include "cli/client/pack.hpp"
#include "cli/common/command.hpp"

namespace cellkeeper::cli {

struct PolicyOptions {
    std::vector<std::string> words;
    bool reset = false;
};

struct PolicyRequest {
    std::vector<std::string> keys;  ///< to show; none means all
    Settings changes;
};

/// Reads nothing, KEY, KEY VALUE, or KEY=VALUE... A value may span words: 20 mV. Throws Failure.
PolicyRequest parse_policy_words(const std::vector<std::string>& words);

/// The packs with nothing but those settings, in the configuration's order. Throws Failure.
Packs select_settings(const Packs& packs, const std::vector<std::string>& keys);

/// "start_delta = 20 mV", under the pack's name if there are several.
Lines policy_lines(const Packs& packs, const std::vector<std::string>& keys);

void run(const PolicyOptions& options, const Context& context);

}  // namespace cellkeeper::cli
