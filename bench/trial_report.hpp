#pragma once

#include <span>
#include <string>

#include "outcome.hpp"

namespace cellkeeper::bench {

/// Markdown: usable capacity and burn by strategy, for packs with and without a leak.
std::string strategies_table(std::span<const TrialResult> results);

/// Markdown: a row for each trial that `adaptive` has run.
std::string trials_table(std::span<const TrialResult> results);

/// A row for each trial and strategy. A field is empty where its figure does not apply, and the
/// days are "inf" for a fault that was never named.
std::string trials_csv(std::span<const TrialResult> results);

}  // namespace cellkeeper::bench
