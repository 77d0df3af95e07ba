#pragma once

#include <span>
#include <string>

#include "outcome.hpp"

namespace cellkeeper::bench {

/// Markdown: a verdict on each of `adaptive`'s targets that applies to any of the trials and whose
/// strategies have run.
std::string trial_targets_table(std::span<const TrialResult> results);

}  // namespace cellkeeper::bench
