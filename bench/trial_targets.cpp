#include "trial_targets.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>
#include <vector>

#include <fmt/core.h>

#include "statistics.hpp"

namespace cellkeeper::bench {
namespace {

using study::Diagnosis;

constexpr double leaky_usable_pct = 99.5;
constexpr double days_to_name_a_leak = 60;
constexpr double days_to_name_a_joint = 7;

enum class Bound { at_most, at_least };

struct Target {
    std::string_view title;
    Bound bound;
    double limit;
    /// Of a trial and `adaptive`'s outcome. Unknown where the target does not apply.
    double (*value)(const TrialResult&, const Outcome&);
    double tolerated_share = 0;  ///< of the packs, which may miss it
};

double points_behind_rivals(const TrialResult& result, const Outcome& ours) {
    const Outcome* none = result.under("none");
    const Outcome* voltage = result.under("voltage");
    if (none == nullptr || voltage == nullptr) {
        return unknown;
    }
    return std::max(none->figures.usable_pct, voltage->figures.usable_pct) -
           ours.figures.usable_pct;
}

double burn_beyond_twice_voltage(const TrialResult& result, const Outcome& ours) {
    const Outcome* voltage = result.under("voltage");
    return voltage == nullptr || result.trial.leaks()
               ? unknown
               : ours.figures.burnt_pct - 2 * voltage->figures.burnt_pct;
}

double usable_with_leak(const TrialResult& result, const Outcome& ours) {
    return result.trial.leaks() ? ours.figures.usable_pct : unknown;
}

/// Some leaks are more than the bleeders can make up for.
double usable_with_curable_leak(const TrialResult& result, const Outcome& ours) {
    const Outcome* oracle = result.under("oracle");
    return oracle != nullptr && oracle->figures.usable_pct >= leaky_usable_pct
               ? usable_with_leak(result, ours)
               : unknown;
}

double usable_when_held(const TrialResult& result, const Outcome& ours) {
    const Trial& trial = result.trial;
    const bool only_drifts =
        trial.drifts() && trial.experiment.recipe.imbalance_range == 0 &&
        !trial.experiment.active_balancer &&
        std::ranges::all_of(trial.experiment.defects, [](const study::Defect& defect) {
            return defect.kind == study::Defect::Kind::joint;
        });
    return trial.never_full() && only_drifts ? ours.nine_month_usable_pct : unknown;
}

/// Unknown if the run ended before the time allowed did.
double days_if_due(const study::Finding& finding, double allowed_days, const Outcome& ours) {
    const bool due = is_known(finding.named_day) || finding.began_day + allowed_days <= ours.days;
    return due ? finding.days_to_name() : unknown;
}

double days_to_leak(const TrialResult& /*result*/, const Outcome& ours) {
    return days_if_due(ours.findings[Diagnosis::leaking], days_to_name_a_leak, ours);
}

double days_to_joint(const TrialResult& /*result*/, const Outcome& ours) {
    return days_if_due(ours.bad_joint, days_to_name_a_joint, ours);
}

template <Diagnosis::Kind... Kinds>
double wrong_namings(const TrialResult& /*result*/, const Outcome& ours) {
    return static_cast<double>((ours.findings[Kinds].wrongly_named.size() + ...));
}

double regained(const TrialResult& /*result*/, const Outcome& ours) {
    return ours.regained_pct;
}

double coverage(const TrialResult& /*result*/, const Outcome& ours) {
    return is_known(ours.figures.soc_coverage_pct) ? ours.figures.soc_coverage_pct : 0;
}

constexpr auto trial_targets = std::to_array<Target>({
    {"points behind the better of `voltage` and `none`", Bound::at_most, 0.2, points_behind_rivals},
    {"no leak: % burnt beyond twice `voltage`'s", Bound::at_most, 30, burn_beyond_twice_voltage},
    {"a leak: usable %", Bound::at_least, leaky_usable_pct, usable_with_leak},
    {"the same, where the oracle reaches it", Bound::at_least, leaky_usable_pct,
     usable_with_curable_leak},
    {"a leak: days until it is named", Bound::at_most, days_to_name_a_leak, days_to_leak},
    {"drifting, never full: usable % over nine months", Bound::at_least, 98.8, usable_when_held},
    {"sound cells named as leaking", Bound::at_most, 0, wrong_namings<Diagnosis::leaking>},
    {"cells wrongly named as low (1 % of packs may)", Bound::at_most, 0,
     wrong_namings<Diagnosis::low>, 0.01},
    {"a joint of 1 mΩ: days until it is named", Bound::at_most, days_to_name_a_joint,
     days_to_joint},
    {"sound joints named", Bound::at_most, 0,
     wrong_namings<Diagnosis::high_resistance, Diagnosis::rising_resistance>},
    {"sound bleeders named", Bound::at_most, 0, wrong_namings<Diagnosis::failed_bleeder>},
    {"a cell far behind: % of an even share regained", Bound::at_least, 70, regained},
    {"% of time with the SoC inside twice its uncertainty", Bound::at_least, 85, coverage},
});

std::string target_row(const Target& target, std::span<const TrialResult> results) {
    const double worse = target.bound == Bound::at_most ? 1 : -1;
    std::vector<double> values;
    std::size_t misses = 0;
    const Trial* worst_trial = nullptr;
    double worst = unknown;
    for (const TrialResult& result : results) {
        const Outcome* ours = result.under("adaptive");
        const double value = ours != nullptr ? target.value(result, *ours) : unknown;
        if (!is_known(value)) {
            continue;
        }
        values.push_back(value);
        misses += worse * value > worse * target.limit ? 1 : 0;
        if (worst_trial == nullptr || worse * value > worse * worst) {
            worst_trial = &result.trial;
            worst = value;
        }
    }
    if (worst_trial == nullptr) {
        return {};
    }
    const bool met =
        static_cast<double>(misses) <= target.tolerated_share * static_cast<double>(values.size());
    return fmt::format("| {} | {} {:g} | {} of {} | {} ({} {}) | {} | {} | {} |\n", target.title,
                       worse > 0 ? "≤" : "≥", target.limit, misses, values.size(), shown(worst),
                       worst_trial->name, worst_trial->experiment.seed, shown(mean_of(values)),
                       shown(median_of(values)), met ? "met" : "**missed**");
}

}  // namespace

std::string trial_targets_table(std::span<const TrialResult> results) {
    std::string table =
        "| Target | Limit | Packs that miss | Worst (seed) | Mean | Median | Verdict |\n"
        "|---|--:|--:|--:|--:|--:|---|\n";
    for (const Target& target : trial_targets) {
        table += target_row(target, results);
    }
    return table;
}

}  // namespace cellkeeper::bench
