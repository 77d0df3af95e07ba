#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "settings.hpp"
#include "tracer.hpp"
#include "trial.hpp"

namespace cellkeeper::bench {

/// A joint of so much must be named within a week.
inline constexpr double bad_joint_ohm = 0.001;

/// One trial under one strategy.
struct Outcome {
    std::string_view strategy;
    unsigned days = 0;
    study::Figures figures;
    double nine_month_usable_pct = unknown;     ///< the mean of the first 270 days
    double capacity_error_pct = unknown;        ///< of the smallest cell's, at the end
    double worst_capacity_error_pct = unknown;  ///< of any cell's
    /// While one cell is far behind: the least, over the days, of the capacity that bleeding has
    /// gained, in % of the burn shared evenly among the other cells.
    double regained_pct = unknown;
    study::Diagnosis::Findings findings;
    /// From when a joint reached bad_joint_ohm until it was named as high or as rising.
    study::Finding bad_joint;
    Traces traces;
};

struct TrialResult {
    Trial trial;
    std::vector<Outcome> outcomes;

    /// Null if it has not run.
    [[nodiscard]] const Outcome* under(std::string_view strategy) const;
};

Outcome run_trial(const Trial& trial, std::string_view strategy, const study::Home& home,
                  const Settings& settings);

/// Under the chosen strategies, or else under none, voltage and adaptive.
std::vector<TrialResult> run_trials(std::span<const Trial> trials, const Settings& settings);

}  // namespace cellkeeper::bench
