#include <algorithm>
#include <cstdio>
#include <exception>
#include <optional>
#include <thread>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fmt/core.h>
#include <sys/resource.h>

#include "report.hpp"
#include "study/output_file.hpp"
#include "text/files.hpp"
#include "text/text.hpp"
#include "voltage_check.hpp"

namespace cellkeeper::bench {
namespace {

struct Arguments {
    Settings settings{.jobs = std::max(1U, std::thread::hardware_concurrency())};
    std::string data_directory = CELLKEEPER_DATA_DIR;
    std::string svg_file;
    std::string trace_file;
};

void declare(CLI::App& app, Arguments& arguments) {
    std::vector<std::string> scenario_names;
    for (const Scenario& scenario : scenarios()) {
        scenario_names.emplace_back(scenario.name);
    }
    Settings& settings = arguments.settings;
    app.option_defaults()->always_capture_default();
    app.add_option("--data", arguments.data_directory, "The directory of measured data");
    app.add_option("--seeds", settings.seeds, "Run seeds 1 to this")->check(CLI::Range(1, 100));
    app.add_option("--days", settings.days, "Of each run")->check(CLI::Range(1, 3650));
    app.add_option("--step", settings.step_s, "Seconds between polls")->check(CLI::Range(1, 60));
    app.add_option("--jobs", settings.jobs, "Runs at once")->check(CLI::Range(1, 1024));
    app.option_defaults()->always_capture_default(false);
    app.add_option("--scenario", settings.scenarios, "Only these")
        ->delimiter(',')
        ->check(CLI::IsMember(scenario_names));
    app.add_option("--strategy", settings.strategies, "Only these")
        ->delimiter(',')
        ->check(
            CLI::IsMember(std::vector<std::string>(strategy_names.begin(), strategy_names.end())));
    app.add_option("--svg", arguments.svg_file, "Plot the usable capacity into this file");
    app.add_option("--trace", arguments.trace_file,
                   "Write each cell's true and estimated excess, by day, into this CSV file");
}

long peak_memory_mib() {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss / 1024;  // NOLINT(*-union-access): glibc declares it so
}

std::optional<study::OutputFile> open_if_named(const std::string& file) {
    return file.empty() ? std::nullopt : std::optional<study::OutputFile>(file);
}

void compare_strategies(const Arguments& arguments) {
    const Settings& settings = arguments.settings;
    auto svg = open_if_named(arguments.svg_file);
    auto trace_file = open_if_named(arguments.trace_file);
    const std::vector<Run> runs = perform_all(settings);
    fmt::print("Simulated: {} days, {} seeds, a step of {} s. Peak memory: {} MiB.\n\n{}\n{}",
               settings.days, settings.seeds, settings.step_s, peak_memory_mib(),
               results_table(runs), targets_table(runs));
    if (svg) {
        svg->write(usable_capacity_svg(runs));
    }
    if (trace_file) {
        std::string trace(trace_header);
        for (const Run& run : runs) {
            trace += run.trace;
        }
        trace_file->write(trace);
    }
}

int run_benchmark(int argc, char** argv) {
    CLI::App app("Compares balancing strategies on simulated packs.", "cellkeeper-bench");
    Arguments arguments;
    declare(app, arguments);
    const CLI::App* voltage =
        app.add_subcommand("voltage", "Instead, check the cell model against measured traces")
            ->fallthrough();
    CLI11_PARSE(app, argc, argv);

    arguments.settings.trace = !arguments.trace_file.empty();
    arguments.settings.data_directory = arguments.data_directory;
    if (!std::filesystem::is_directory(arguments.settings.data_directory)) {
        throw FileError(
            fmt::format("there is no measured data in {}; give its directory with --data",
                        printable(arguments.data_directory)));
    }
    if (voltage->parsed()) {
        fmt::print("{}", voltage_table(check_voltages(arguments.settings.data_directory)));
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
