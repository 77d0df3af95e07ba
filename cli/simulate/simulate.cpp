#include "cli/simulate/simulate.hpp"

#include <algorithm>
#include <filesystem>

#include <fmt/core.h>

#include "cli/common/configured.hpp"
#include "cli/common/json.hpp"
#include "cli/common/terminal.hpp"
#include "cli/simulate/simulate_output.hpp"
#include "config/policy_schema.hpp"
#include "study/output_file.hpp"
#include "text/text.hpp"

namespace cellkeeper::cli {
namespace {

void require_within(std::string_view option, double value, Range range) {
    if (!range.contains(value)) {
        throw Failure(Cause::usage, fmt::format("{} must be from {} to {}, not {}", option,
                                                range.min, range.max, value));
    }
}

void check_numbers(const SimulateOptions& options) {
    require_within("--days", options.days.value_or(1), {1, 3650});
    require_within("--months", options.months.value_or(1), {1, 120});
    require_within("--imbalance", options.imbalance_pct, {0, 50});
    require_within("--drift", options.drift_pct, {0, 20});
    require_within("--step", options.step_s, {1, 60});
}

bool is_same_file(const std::optional<std::string>& one, const std::optional<std::string>& other) {
    std::error_code absent;
    return one && other && std::filesystem::equivalent(*one, *other, absent);
}

std::optional<study::OutputFile> open_output(const std::optional<std::string>& file,
                                             const SimulateOptions& options) {
    if (is_same_file(file, options.config_file) || is_same_file(file, options.profile_file)) {
        throw Failure(Cause::usage, fmt::format("{} is an input; write to another file",
                                                in_quotes(file.value_or(""))));
    }
    return file ? std::optional<study::OutputFile>(*file) : std::nullopt;
}

void require_host_can_choose(const PackConfig& pack) {
    if (const PartTraits& part = pack.hardware.part->traits(); part.is_gauge()) {
        throw Failure(Cause::refused,
                      fmt::format("a {} balances by its own firmware, which simulate does not "
                                  "model; cellctl plan gives its bleed currents",
                                  part.name));
    }
}

study::Experiment experiment_for(const PackConfig& pack, const SimulateOptions& options) {
    study::Experiment experiment{
        .hardware = pack.hardware,
        .policy = pack.policy,
        .recipe = {.imbalance_range = options.imbalance_pct / 100,
                   .self_discharge_range_per_month = options.drift_pct / 100},
        .seed = options.seed,
        .step = from_seconds(options.step_s)};
    if (pack.policy.strategy == StrategyKind::chip) {
        experiment.policy.strategy = StrategyKind::voltage;
    }
    return experiment;
}

std::vector<std::string> notes_on(const PackConfig& pack) {
    std::vector<std::string> notes;
    if (pack.policy.mode == Mode::off) {
        notes.emplace_back("The policy's mode is off, so nothing is bled.");
    } else if (pack.policy.strategy == StrategyKind::chip) {
        notes.emplace_back(
            "Strategy voltage, with the same limits, stands in for the chip's rule.");
    }
    if (pack.hardware.own_curve) {
        notes.emplace_back(
            "The simulated cells do not follow your ocv_curve; only the estimator does.");
    }
    return notes;
}

/// One line that is redrawn. It leaves the terminal's modes alone, so Ctrl-C needs no cleaning up.
void draw_progress(unsigned day, unsigned days) {
    constexpr std::size_t label_columns = 22;
    const std::size_t columns = Screen::size().columns;
    const std::size_t width = std::min<std::size_t>(40, columns - std::min(columns, label_columns));
    const std::size_t done = width * day / days;
    const std::string line = fmt::format("[{}{}] day {} of {}", std::string(done, '#'),
                                         std::string(width - done, '.'), day, days);
    print("\r\033[K" + (day < days ? line.substr(0, columns - 1) : ""));
}

}  // namespace

SimulationResult simulate(const PackConfig& pack, const SimulateOptions& options,
                          const std::function<void(unsigned day, unsigned days)>& progress) {
    check_numbers(options);
    require_host_can_choose(pack);
    const unsigned days =
        options.days.value_or(options.months.value_or(12) * study::days_per_year / 12);
    const study::Home home = options.profile_file ? study::Home::read(*options.profile_file)
                                                  : study::Home::synthetic(options.seed);
    study::Experiment experiment = experiment_for(pack, options);
    study::Simulation balanced(experiment, home);
    experiment.policy.mode = Mode::off;
    study::Simulation unbalanced(experiment, home);

    const PolicySetting& strategy = *find_policy_setting("strategy");
    SimulationResult result{.pack = pack.name,
                            .strategy = to_text(strategy, strategy.get(pack.policy)),
                            .options = options,
                            .notes = notes_on(pack)};
    for (unsigned day = 1; day <= days; ++day) {
        result.balanced.days.push_back(balanced.run_day());
        result.unbalanced.days.push_back(unbalanced.run_day());
        progress(day, days);
    }
    result.balanced.overall = balanced.overall();
    result.unbalanced.overall = unbalanced.overall();
    result.namings = balanced.namings();
    return result;
}

void run(const SimulateOptions& options, const Context& context) {
    check_numbers(options);
    const PackConfig pack = only_configured_pack(options.config_file, context.common);
    require_host_can_choose(pack);
    auto csv = open_output(options.csv_file, options);
    auto svg = open_output(options.svg_file, options);
    if (is_same_file(options.csv_file, options.svg_file)) {
        throw Failure(Cause::usage, "--csv and --svg name the same file");
    }

    const bool show_progress = output_is_screen() && !context.common.json;
    const SimulationResult result = simulate(pack, options, [&](unsigned day, unsigned days) {
        if (show_progress) {
            draw_progress(day, days);
        }
    });
    if (csv) {
        csv->write(simulation_csv(result));
    }
    if (svg) {
        svg->write(simulation_svg(result));
    }
    print(context.common.json ? json_line(simulation_record(result))
                              : render(simulation_lines(result), context.style));
}

}  // namespace cellkeeper::cli
