#include "report.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include <fmt/core.h>

#include "statistics.hpp"
#include "study/plot.hpp"

namespace cellkeeper::bench {
namespace {

using Runs = std::span<const Run>;
using study::Figures;

constexpr double most_behind_oracle_pct = 0.5;
constexpr double most_behind_rival_pct = 0.1;
constexpr double most_burn_ratio = 1.15;
constexpr double most_needless_burn_pct_per_year = 0.1;
constexpr double least_coverage_pct = 85;
constexpr double most_cpu_s_per_year = 60;

/// Into stretches that agree in a member.
std::vector<Runs> split(Runs runs, auto Run::* member) {
    std::vector<Runs> groups;
    while (!runs.empty()) {
        const auto end = std::ranges::find_if(
            runs, [&](const Run& run) { return run.*member != runs.front().*member; });
        groups.emplace_back(runs.begin(), end);
        runs = {end, runs.end()};
    }
    return groups;
}

double mean_by(Runs runs, const auto& value_of) {
    double sum = 0;
    for (const Run& run : runs) {
        sum += value_of(run);
    }
    return sum / static_cast<double>(runs.size());
}

double mean(Runs runs, double Figures::* figure) {
    return mean_by(runs, [&](const Run& run) { return run.figures.*figure; });
}

/// In how many seeds, and by when, the leaky cell was named, and how many sound ones were.
std::string describe_namings(Runs seeds, bool as_leaking) {
    unsigned found = 0;
    unsigned latest_day = 0;
    unsigned others = 0;
    for (const Run& run : seeds) {
        for (const study::Naming& naming : run.namings) {
            if (naming.as_leaking == as_leaking && naming.cell == run.leaky_cell) {
                ++found;
                latest_day = std::max(latest_day, naming.day);
            } else if (naming.as_leaking == as_leaking) {
                ++others;
            }
        }
    }
    const std::string sound = others > 0 ? fmt::format("{} sound cells", others) : "";
    if (found == 0) {
        return others > 0 ? sound : "none";
    }
    return fmt::format("the leaky cell in {} of {} by day {}{}{}", found, seeds.size(), latest_day,
                       others > 0 ? ", " : "", sound);
}

std::string result_row(Runs seeds) {
    const Run& worst =
        *std::ranges::min_element(seeds, {}, [](const Run& run) { return run.figures.usable_pct; });
    const double final_error_pct =
        mean_by(seeds, [](const Run& run) { return std::abs(run.figures.final_soc_error_pct); });
    return fmt::format(
        "| {} | {} | {} | {} | {} | {} | {} | {} | {} | {} | {} |\n", worst.scenario->name,
        worst.strategy, shown(mean(seeds, &Figures::usable_pct)), shown(worst.figures.usable_pct),
        shown(mean(seeds, &Figures::burnt_pct)), shown(mean(seeds, &Figures::final_spread_pct)),
        shown(mean(seeds, &Figures::soc_rmse_pct)), shown(final_error_pct),
        shown(mean(seeds, &Figures::soc_coverage_pct)), describe_namings(seeds, true),
        describe_namings(seeds, false));
}

std::string verdict_row(std::string_view scenario, std::string_view target, double value,
                        double limit) {
    return fmt::format("| {} | {} | {:.3f} | {:g} | {} |\n", scenario, target, value, limit,
                       value <= limit ? "met" : "**missed**");
}

std::string verdict_rows(Runs runs) {
    Runs adaptive;
    Runs oracle;
    Runs best_rival;
    const auto usable_pct = [](Runs seeds) { return mean(seeds, &Figures::usable_pct); };
    for (const Runs seeds : split(runs, &Run::strategy)) {
        if (seeds.front().strategy == "adaptive") {
            adaptive = seeds;
        } else if (seeds.front().strategy == "oracle") {
            oracle = seeds;
        } else if (best_rival.empty() || usable_pct(seeds) > usable_pct(best_rival)) {
            best_rival = seeds;
        }
    }
    if (adaptive.empty()) {
        return {};
    }

    const Scenario& scenario = *runs.front().scenario;
    const double burnt_pct = mean(adaptive, &Figures::burnt_pct);
    std::string rows;
    if (!oracle.empty()) {
        rows += verdict_row(scenario.name, "points behind the oracle",
                            usable_pct(oracle) - usable_pct(adaptive), most_behind_oracle_pct);
    }
    if (!best_rival.empty()) {
        rows += verdict_row(
            scenario.name,
            fmt::format("points behind the best rival, {}", best_rival.front().strategy),
            usable_pct(best_rival) - usable_pct(adaptive), most_behind_rival_pct);
    }
    if (scenario.balanced) {
        const auto days = static_cast<double>(runs.front().daily_usable_pct.size());
        rows +=
            verdict_row(scenario.name, "% burnt a year", burnt_pct * study::days_per_year / days,
                        most_needless_burn_pct_per_year);
    } else if (!oracle.empty()) {
        rows += verdict_row(scenario.name, "times the oracle's burn",
                            burnt_pct / mean(oracle, &Figures::burnt_pct), most_burn_ratio);
    }
    const Run& least_covered = *std::ranges::min_element(
        adaptive, {}, [](const Run& run) { return run.figures.soc_coverage_pct; });
    return rows + verdict_row(scenario.name,
                              "% of time with the SoC outside twice its uncertainty, worst seed",
                              100 - least_covered.figures.soc_coverage_pct,
                              100 - least_coverage_pct);
}

study::Panel usable_panel(Runs runs) {
    study::Panel panel{.title = std::string(runs.front().scenario->title)};
    for (const Runs seeds : split(runs, &Run::strategy)) {
        study::Series& series = panel.series.emplace_back(std::string(seeds.front().strategy));
        for (std::size_t day = 0; day < seeds.front().daily_usable_pct.size(); ++day) {
            series.values.push_back(
                mean_by(seeds, [&](const Run& run) { return run.daily_usable_pct[day]; }));
        }
    }
    return panel;
}

}  // namespace

std::string results_table(Runs runs) {
    std::string table =
        "| Scenario | Strategy | Usable % | Worst seed | Burnt % | Final spread % | SoC RMSE % "
        "| Final SoC error % | SoC coverage % | Named as leaking | Named as low |\n"
        "|---|---|--:|--:|--:|--:|--:|--:|--:|---|---|\n";
    for (const Runs scenario : split(runs, &Run::scenario)) {
        for (const Runs seeds : split(scenario, &Run::strategy)) {
            table += result_row(seeds);
        }
    }
    return table;
}

std::string targets_table(Runs runs) {
    std::string table =
        "| Scenario | Target | Result | At most | Verdict |\n|---|---|--:|--:|---|\n";
    for (const Runs scenario : split(runs, &Run::scenario)) {
        table += verdict_rows(scenario);
    }
    if (!runs.empty()) {
        table +=
            verdict_row("all", "seconds for the slowest simulated year",
                        std::ranges::max_element(runs, {}, &Run::cpu_s_per_year)->cpu_s_per_year,
                        most_cpu_s_per_year);
    }
    return table;
}

std::string usable_capacity_svg(Runs runs) {
    const bool any_plotted =
        std::ranges::any_of(runs, [](const Run& run) { return run.scenario->plotted; });
    std::vector<study::Panel> panels;
    for (const Runs scenario : split(runs, &Run::scenario)) {
        if (scenario.front().scenario->plotted || !any_plotted) {
            panels.push_back(usable_panel(scenario));
        }
    }
    return study::plot_svg("Usable capacity, % of the smallest cell's (simulated)", panels);
}

}  // namespace cellkeeper::bench
