#include <algorithm>
#include <cstdio>
#include <exception>
#include <optional>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fmt/core.h>
#include <sys/resource.h>

#include "cases.hpp"
#include "drawn.hpp"
#include "house/house.hpp"
#include "report.hpp"
#include "strategies.hpp"
#include "study/output_file.hpp"
#include "tail_check.hpp"
#include "text/files.hpp"
#include "text/text.hpp"
#include "trial_report.hpp"
#include "trial_targets.hpp"
#include "voltage_check.hpp"
#include "workers.hpp"

namespace cellkeeper::bench {
namespace {

struct Arguments {
    Settings settings{.jobs = std::max(1U, std::thread::hardware_concurrency())};
    std::string data_directory = CELLKEEPER_DATA_DIR;
    std::string svg_file;
    std::string csv_file;
    std::string trace_file;
    std::string step_trace_file;
    unsigned from_day = 1;
    std::optional<unsigned> to_day;
    std::uint32_t packs = 200;
    std::vector<std::string> cases;
};

void declare(CLI::App& app, Arguments& arguments) {
    std::vector<std::string> scenario_names;
    for (const Scenario& scenario : scenarios()) {
        scenario_names.emplace_back(scenario.name);
    }
    Settings& settings = arguments.settings;
    app.option_defaults()->always_capture_default();
    app.add_option("--data", arguments.data_directory, "The directory of measured data");
    app.add_option("--seeds", settings.seeds, "How many, of each scenario or case")
        ->check(CLI::Range(1, 100));
    app.add_option("--first-seed", settings.first_seed, "The seeds count up from this")
        ->check(CLI::Range(1, 1'000'000'000));
    app.add_option("--step", settings.step_s, "Seconds between polls")->check(CLI::Range(1, 60));
    app.add_option("--jobs", settings.jobs, "Runs at once")->check(CLI::Range(1, 1024));
    app.option_defaults()->always_capture_default(false);
    app.add_option("--days", settings.days, "Of each run; a year, except in some cases")
        ->check(CLI::Range(1, 3650));
    app.add_option("--scenario", settings.scenarios, "Only these")
        ->delimiter(',')
        ->check(CLI::IsMember(scenario_names));
    app.add_option("--strategy", settings.strategies, "Only these")
        ->delimiter(',')
        ->check(
            CLI::IsMember(std::vector<std::string>(strategy_names.begin(), strategy_names.end())));
    app.add_option("--svg", arguments.svg_file, "Plot the usable capacity into this file");
    app.add_option("--trace", arguments.trace_file,
                   "Write each cell's truth and estimate, by day, into this CSV file");
    CLI::Option* step_trace =
        app.add_option("--step-trace", arguments.step_trace_file,
                       "Write the readings of each step of some days into this CSV file");
    app.add_option("--from-day", arguments.from_day, "The first of those days; by default 1")
        ->check(CLI::Range(1, 3650))
        ->needs(step_trace);
    app.add_option("--to-day", arguments.to_day, "The last; by default the first")
        ->needs(step_trace);
}

CLI::App* add_trial_command(CLI::App& app, Arguments& arguments, const std::string& name,
                            const std::string& purpose) {
    CLI::App* command = app.add_subcommand(name, purpose)->fallthrough();
    command->add_option("--csv", arguments.csv_file,
                        "Write every figure of each run into this file");
    return command;
}

CLI::App* declare_drawn(CLI::App& app, Arguments& arguments) {
    CLI::App* drawn = add_trial_command(app, arguments, "drawn",
                                        "Instead, judge packs and homes that are drawn at random");
    drawn->add_option("--packs", arguments.packs, "How many, one for each seed")
        ->capture_default_str()
        ->check(CLI::Range(1, 100'000));
    return drawn;
}

CLI::App* declare_cases(CLI::App& app, Arguments& arguments) {
    CLI::App* cases = add_trial_command(app, arguments, "cases",
                                        "Instead, judge packs that each have one thing wrong");
    cases->add_option("--case", arguments.cases, "Only these")
        ->delimiter(',')
        ->check(CLI::IsMember(case_names()));
    return cases;
}

long peak_memory_mib() {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss / 1024;  // NOLINT(*-union-access): glibc declares it so
}

std::optional<study::OutputFile> open_if_named(const std::string& file) {
    return file.empty() ? std::nullopt : std::optional<study::OutputFile>(file);
}

/// They are opened before the runs, so that a bad path is refused at once.
class TraceFiles {
public:
    explicit TraceFiles(const Arguments& arguments)
        : day_file_(open_if_named(arguments.trace_file)),
          step_file_(open_if_named(arguments.step_trace_file)) {}

    void add(const Traces& traces) {
        all_.days += traces.days;
        all_.steps += traces.steps;
    }

    void write() {
        if (day_file_) {
            day_file_->write(all_.days);
        }
        if (step_file_) {
            step_file_->write(all_.steps);
        }
    }

private:
    std::optional<study::OutputFile> day_file_;
    std::optional<study::OutputFile> step_file_;
    Traces all_{day_trace_header(), step_trace_header()};
};

void compare_strategies(const Arguments& arguments) {
    const Settings& settings = arguments.settings;
    auto svg = open_if_named(arguments.svg_file);
    TraceFiles trace_files(arguments);
    const std::vector<Run> runs = perform_all(settings);
    fmt::print(
        "Simulated: {} days, {} seeds from {}, a step of {} s. Peak memory: {} MiB.\n\n{}\n{}",
        settings.days.value_or(study::days_per_year), settings.seeds, settings.first_seed,
        settings.step_s, peak_memory_mib(), results_table(runs), targets_table(runs));
    if (svg) {
        svg->write(usable_capacity_svg(runs));
    }
    for (const Run& run : runs) {
        trace_files.add(run.traces);
    }
    trace_files.write();
}

std::vector<Trial> drawn_trials(const Arguments& arguments) {
    std::vector<Trial> trials;
    trials.reserve(arguments.packs);
    for (std::uint32_t pack = 0; pack < arguments.packs; ++pack) {
        trials.push_back(draw_trial(arguments.settings.first_seed + pack));
    }
    return trials;
}

std::vector<Trial> case_trials(const Arguments& arguments) {
    const Settings& settings = arguments.settings;
    std::vector<Trial> trials;
    for (const std::string& name : arguments.cases.empty() ? case_names() : arguments.cases) {
        for (std::uint32_t each = 0; each < settings.seeds; ++each) {
            trials.push_back(case_trial(name, settings.first_seed + each));
        }
    }
    return trials;
}

void judge_trials(const Arguments& arguments, const std::vector<Trial>& trials, bool list_each) {
    const Settings& settings = arguments.settings;
    auto csv = open_if_named(arguments.csv_file);
    TraceFiles trace_files(arguments);
    const std::vector<TrialResult> results = run_trials(trials, settings);
    fmt::print("Simulated: {} packs, seeds from {}, {}a step of {} s.\n\n{}{}\n{}", trials.size(),
               settings.first_seed, settings.days ? fmt::format("{} days, ", *settings.days) : "",
               settings.step_s, list_each ? trials_table(results) + '\n' : "",
               strategies_table(results), trial_targets_table(results));
    if (csv) {
        csv->write(trials_csv(results));
    }
    for (const TrialResult& result : results) {
        for (const Outcome& outcome : result.outcomes) {
            trace_files.add(outcome.traces);
        }
    }
    trace_files.write();
}

void judge_houses(const Settings& settings) {
    const unsigned days = settings.days.value_or(study::days_per_year);
    std::vector<HouseResult> results(settings.seeds);
    run_on_workers(results.size(), settings.jobs, [&](std::size_t index) {
        results[index] =
            run_house(settings.first_seed + static_cast<std::uint32_t>(index), days * 24h);
    });
    fmt::print("Simulated: {} days.\n\n{}", days, houses_table(results));
}

void complete_settings(Arguments& arguments) {
    Settings& settings = arguments.settings;
    settings.trace = !arguments.trace_file.empty();
    settings.data_directory = arguments.data_directory;
    if (!arguments.step_trace_file.empty()) {
        settings.step_trace = {arguments.from_day, arguments.to_day.value_or(arguments.from_day)};
        if (settings.step_trace->last < settings.step_trace->first) {
            throw std::invalid_argument("--to-day is before --from-day");
        }
    }
}

int run_benchmark(int argc, char** argv) {
    CLI::App app("Compares balancing strategies on simulated packs.", "cellkeeper-bench");
    Arguments arguments;
    declare(app, arguments);
    const CLI::App* voltage =
        app.add_subcommand("voltage", "Instead, check the cell model against measured traces")
            ->fallthrough();
    const CLI::App* drawn = declare_drawn(app, arguments);
    const CLI::App* cases = declare_cases(app, arguments);
    const CLI::App* houses =
        app.add_subcommand("houses", "Instead, run the limits in closed loop with an inverter")
            ->fallthrough();
    app.require_subcommand(0, 1);
    CLI11_PARSE(app, argc, argv);

    complete_settings(arguments);
    if (!cases->parsed() && !houses->parsed() &&
        !std::filesystem::is_directory(arguments.settings.data_directory)) {
        throw FileError(
            fmt::format("there is no measured data in {}; give its directory with --data",
                        printable(arguments.data_directory)));
    }
    if (voltage->parsed()) {
        const std::filesystem::path& data = arguments.settings.data_directory;
        fmt::print("{}\n{}", voltage_table(check_voltages(data)), tail_table(check_tails(data)));
    } else if (drawn->parsed()) {
        judge_trials(arguments, drawn_trials(arguments), false);
    } else if (houses->parsed()) {
        judge_houses(arguments.settings);
    } else if (cases->parsed()) {
        judge_trials(arguments, case_trials(arguments), true);
    } else {
        compare_strategies(arguments);
    }
    return 0;
}

}  // namespace
}  // namespace cellkeeper::bench

int main(int argc, char** argv) {
    try {
        return cellkeeper::bench::run_benchmark(argc, argv);
    } catch (const std::exception& error) {
        std::fprintf(stderr, "cellkeeper-bench: %s\n", error.what());
        return 1;
    }
}
