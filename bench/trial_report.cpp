#include "trial_report.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>
#include <vector>

#include <fmt/core.h>

#include "statistics.hpp"
#include "strategies.hpp"

namespace cellkeeper::bench {
namespace {

constexpr std::array<std::string_view, study::Diagnosis::kind_count> finding_names{
    "low", "leaking", "high_resistance", "rising_resistance", "failed_bleeder"};

std::string strategy_row(std::span<const TrialResult> results, bool leaking,
                         std::string_view strategy) {
    std::vector<double> usable_pct;
    std::vector<double> burnt_pct;
    for (const TrialResult& result : results) {
        const Outcome* outcome = result.under(strategy);
        if (outcome != nullptr && result.trial.leaks() == leaking) {
            usable_pct.push_back(outcome->figures.usable_pct);
            burnt_pct.push_back(outcome->figures.burnt_pct);
        }
    }
    if (usable_pct.empty()) {
        return {};
    }
    return fmt::format(
        "| {} {} a leak | {} | {:.2f} | {:.2f} | {:.2f} | {:.0f} | {:.0f} | {:.0f} |\n",
        usable_pct.size(), leaking ? "with" : "without", strategy, mean_of(usable_pct),
        median_of(usable_pct), std::ranges::min(usable_pct), mean_of(burnt_pct),
        median_of(burnt_pct), std::ranges::max(burnt_pct));
}

std::string describe_findings(const Outcome& outcome) {
    std::string text;
    const auto add = [&](const std::string& part) { text += (text.empty() ? "" : "; ") + part; };
    for (std::size_t kind = 0; kind < finding_names.size(); ++kind) {
        const study::Finding& finding = outcome.findings.at(kind);
        if (is_known(finding.named_day)) {
            add(fmt::format("{} after {:.1f} days", finding_names.at(kind),
                            finding.days_to_name()));
        } else if (is_known(finding.began_day)) {
            add(fmt::format("{} never", finding_names.at(kind)));
        }
        if (!finding.wrongly_named.empty()) {
            add(fmt::format("{} wrongly {}", finding.wrongly_named.size(), finding_names.at(kind)));
        }
    }
    return text;
}

std::string figure_under(const TrialResult& result, std::string_view strategy,
                         double study::Figures::* figure) {
    const Outcome* outcome = result.under(strategy);
    return shown(outcome != nullptr ? outcome->figures.*figure : unknown);
}

std::string csv_field(double value) {
    return is_known(value) ? fmt::format(",{:.3f}", value) : ",";
}

std::string csv_row(const Trial& trial, const Outcome& outcome) {
    const study::Figures& figures = outcome.figures;
    std::string row = fmt::format("{},{},{},{},{}", trial.name, trial.experiment.seed,
                                  outcome.strategy, tags_of(trial), outcome.days);
    for (const double value :
         {figures.usable_pct, figures.final_usable_pct, outcome.nine_month_usable_pct,
          figures.burnt_pct, figures.soc_rmse_pct, figures.soc_coverage_pct,
          outcome.capacity_error_pct, outcome.worst_capacity_error_pct, outcome.regained_pct,
          outcome.bad_joint.days_to_name()}) {
        row += csv_field(value);
    }
    for (const study::Finding& finding : outcome.findings) {
        row +=
            fmt::format("{},{}", csv_field(finding.days_to_name()), finding.wrongly_named.size());
    }
    return row + '\n';
}

}  // namespace

std::string strategies_table(std::span<const TrialResult> results) {
    std::string table =
        "| Packs | Strategy | Usable %, mean | Median | Worst | Burnt %, mean | Median | Most |\n"
        "|---|---|--:|--:|--:|--:|--:|--:|\n";
    for (const bool leaking : {false, true}) {
        for (const std::string_view strategy : strategy_names) {
            table += strategy_row(results, leaking, strategy);
        }
    }
    return table;
}

std::string trials_table(std::span<const TrialResult> results) {
    using study::Figures;
    std::string table =
        "| Case | Seed | Usable %, none | voltage | adaptive | Burnt %, voltage | adaptive "
        "| SoC RMSE % | Coverage % | Capacity error % | Named |\n"
        "|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|---|\n";
    for (const TrialResult& result : results) {
        if (const Outcome* ours = result.under("adaptive")) {
            table += fmt::format("| {} | {} | {} | {} | {} | {} | {} | {} | {} | {} | {} |\n",
                                 result.trial.name, result.trial.experiment.seed,
                                 figure_under(result, "none", &Figures::usable_pct),
                                 figure_under(result, "voltage", &Figures::usable_pct),
                                 shown(ours->figures.usable_pct),
                                 figure_under(result, "voltage", &Figures::burnt_pct),
                                 shown(ours->figures.burnt_pct), shown(ours->figures.soc_rmse_pct),
                                 shown(ours->figures.soc_coverage_pct),
                                 shown(ours->capacity_error_pct), describe_findings(*ours));
        }
    }
    return table;
}

std::string trials_csv(std::span<const TrialResult> results) {
    std::string csv =
        "case,seed,strategy,tags,days,usable_pct,final_usable_pct,nine_month_usable_pct,burnt_pct,"
        "soc_rmse_pct,coverage_pct,capacity_error_pct,worst_capacity_error_pct,regained_pct,"
        "bad_joint_days";
    for (const std::string_view name : finding_names) {
        csv += fmt::format(",{0}_days,{0}_wrong", name);
    }
    csv += '\n';
    for (const TrialResult& result : results) {
        for (const Outcome& outcome : result.outcomes) {
            csv += csv_row(result.trial, outcome);
        }
    }
    return csv;
}

}  // namespace cellkeeper::bench
