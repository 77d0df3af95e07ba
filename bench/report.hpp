#pragma once

#include <span>
#include <string>

#include "runs.hpp"

// The runs come in the order of perform_all(). Every figure is a mean over the seeds.

namespace cellkeeper::bench {

/// Markdown: a row for each scenario and strategy.
std::string results_table(std::span<const Run> runs);

/// Markdown: a verdict on each target whose strategies have run.
std::string targets_table(std::span<const Run> runs);

/// Usable capacity by day, for the plotted scenarios, or for all if none of those has run.
std::string usable_capacity_svg(std::span<const Run> runs);

}  // namespace cellkeeper::bench
