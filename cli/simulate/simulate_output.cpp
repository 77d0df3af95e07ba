#include "cli/simulate/simulate_output.hpp"

#include <array>

#include <fmt/core.h>

#include "study/plot.hpp"

namespace cellkeeper::cli {
namespace {

using study::Figures;

/// In percent.
struct SimulatedFigure {
    std::string_view key;
    std::string_view label;
    double Figures::* member;
};

constexpr auto simulated_figures = std::to_array<SimulatedFigure>({
    {"usable_capacity", "Usable capacity, mean", &Figures::usable_pct},
    {"final_usable_capacity", "Usable capacity at the end", &Figures::final_usable_pct},
    {"final_spread", "Spread at the end", &Figures::final_spread_pct},
    {"burnt_charge", "Charge burnt, all cells", &Figures::burnt_pct},
    {"lowest_soc", "State of charge, lowest", &Figures::lowest_soc_pct},
    {"highest_soc", "State of charge, highest", &Figures::highest_soc_pct},
    {"soc_rmse", "Its estimate's RMS error", &Figures::soc_rmse_pct},
    {"final_soc_error", "Its estimate's last error", &Figures::final_soc_error_pct},
});

constexpr std::string_view without_balancing = "no balancing";

std::string simulation_title(const SimulationResult& result) {
    const std::size_t days = result.balanced.days.size();
    return fmt::format("{}: {} simulated day{}", result.pack, days, days == 1 ? "" : "s");
}

std::string percent_or_dash(double value_pct) {
    return is_known(value_pct) ? fmt::format("{:.2f} %", value_pct) : "-";
}

Record figures_record(const Figures& figures) {
    Record record;
    for (const SimulatedFigure& figure : simulated_figures) {
        record.push_back({std::string(figure.key), figures.*figure.member});
    }
    return record;
}

study::Series daily_series(std::string_view name, const SimulatedRun& run,
                           double Figures::* member) {
    study::Series series{.name = std::string(name)};
    for (const Figures& day : run.days) {
        series.values.push_back(day.*member);
    }
    return series;
}

}  // namespace

Lines simulation_lines(const SimulationResult& result) {
    const SimulateOptions& options = result.options;
    const auto row = [](std::string_view label, std::string_view with, std::string_view without) {
        return fmt::format("  {:<27}{:>11}{:>15}", label, with, without);
    };
    Lines lines{{simulation_title(result), Tone::heading},
                {fmt::format("  {}, seed {}", options.profile_file.value_or("synthetic home"),
                             options.seed)},
                {fmt::format("  cells start {:g} % apart and drift by {:g} % a month",
                             options.imbalance_pct, options.drift_pct)},
                {},
                {row("", result.strategy, without_balancing), Tone::heading}};
    for (const SimulatedFigure& figure : simulated_figures) {
        lines.push_back({row(figure.label, percent_or_dash(result.balanced.overall.*figure.member),
                             percent_or_dash(result.unbalanced.overall.*figure.member))});
    }
    for (const study::Naming& naming : result.namings) {
        lines.push_back({fmt::format("  Day {}: cell {} is reported as {}.", naming.day,
                                     naming.cell + 1, naming.as_leaking ? "leaking" : "low"),
                         Tone::trouble});
    }
    for (const std::string& note : result.notes) {
        lines.push_back({"  " + note});
    }
    return lines;
}

Record simulation_record(const SimulationResult& result) {
    List alarms;
    for (const study::Naming& naming : result.namings) {
        alarms.emplace_back(Record{{"day", std::uint64_t{naming.day}},
                                   {"cell", std::uint64_t{naming.cell + 1}},
                                   {"kind", std::string(naming.as_leaking ? "leaking" : "low")}});
    }
    const Record pack{{"strategy", result.strategy},
                      {"days", std::uint64_t{result.balanced.days.size()}},
                      {"seed", std::uint64_t{result.options.seed}},
                      {"balancing", figures_record(result.balanced.overall)},
                      {"no_balancing", figures_record(result.unbalanced.overall)},
                      {"cell_alarms", alarms},
                      {"notes", List(result.notes.begin(), result.notes.end())}};
    return {{"packs", Record{{result.pack, pack}}}};
}

std::string simulation_csv(const SimulationResult& result) {
    std::string csv = "day";
    for (const std::string_view prefix : {"", "no_balancing_"}) {
        for (const SimulatedFigure& figure : simulated_figures) {
            csv += fmt::format(",{}{}", prefix, figure.key);
        }
    }
    for (std::size_t day = 0; day < result.balanced.days.size(); ++day) {
        csv += fmt::format("\n{}", day + 1);
        for (const SimulatedRun* run : {&result.balanced, &result.unbalanced}) {
            for (const SimulatedFigure& figure : simulated_figures) {
                const double value_pct = run->days[day].*figure.member;
                csv += is_known(value_pct) ? fmt::format(",{:.3f}", value_pct) : ",";
            }
        }
    }
    return csv + "\n";
}

std::string simulation_svg(const SimulationResult& result) {
    const SimulatedRun& run = result.balanced;
    return study::plot_svg(
        simulation_title(result),
        {{"Usable capacity, % of the smallest cell's",
          {daily_series(without_balancing, result.unbalanced, &Figures::usable_pct),
           daily_series(result.strategy, run, &Figures::usable_pct)}},
         {"Charge burnt each day by all cells, % of one cell's capacity",
          {daily_series(result.strategy, run, &Figures::burnt_pct)}},
         {"State of charge each day, %",
          {daily_series("highest", run, &Figures::highest_soc_pct),
           daily_series("lowest", run, &Figures::lowest_soc_pct)}}});
}

}  // namespace cellkeeper::cli
