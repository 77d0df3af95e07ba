#include "runs.hpp"

#include <cstdio>
#include <ctime>
#include <map>

#include <fmt/core.h>

#include "strategies.hpp"
#include "workers.hpp"

namespace cellkeeper::bench {
namespace {

double thread_cpu_s() {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

std::vector<Run> list_runs(const Settings& settings) {
    std::vector<std::string_view> strategies;
    for (const std::string_view name : strategy_names) {
        if (is_chosen(name, settings.strategies) && is_available(name)) {
            strategies.push_back(name);
        } else if (is_chosen(name, settings.strategies)) {
            fmt::print(stderr, "Skipping {}: this build has no such strategy.\n", name);
        }
    }
    std::vector<Run> runs;
    for (const Scenario& scenario : scenarios()) {
        if (!is_chosen(scenario.name, settings.scenarios)) {
            continue;
        }
        for (const std::string_view strategy : strategies) {
            for (std::uint32_t seed = settings.first_seed;
                 seed < settings.first_seed + settings.seeds; ++seed) {
                runs.push_back({.scenario = &scenario, .strategy = strategy, .seed = seed});
            }
        }
    }
    return runs;
}

}  // namespace

void perform(Run& run, const study::Home& home, const Settings& settings) {
    const double began_s = thread_cpu_s();
    study::Experiment experiment = experiment_of(*run.scenario);
    experiment.seed = run.seed;
    experiment.step = from_seconds(settings.step_s);
    choose_policy(run.strategy, experiment);
    study::Simulation simulation(experiment, home);
    install_rival(run.strategy, experiment.hardware.chemistry, simulation);

    Tracer tracer(simulation, settings, run.scenario->name, run.strategy, run.seed);
    const unsigned days = settings.days.value_or(study::days_per_year);
    for (unsigned day = 1; day <= days; ++day) {
        run.daily_usable_pct.push_back(tracer.run_day().usable_pct);
    }
    run.traces = tracer.traces();
    run.figures = simulation.overall();
    run.leaky_cell = simulation.leaky_cell();
    run.namings = simulation.namings();
    run.cpu_s_per_year = (thread_cpu_s() - began_s) * study::days_per_year / days;
}

std::vector<Run> perform_all(const Settings& settings) {
    std::vector<Run> runs = list_runs(settings);
    std::map<std::string_view, study::Home> homes;
    for (const Run& run : runs) {
        if (const std::string_view profile = run.scenario->profile; !homes.contains(profile)) {
            homes.emplace(profile, study::Home::read(settings.data_directory / profile));
        }
    }

    run_on_workers(runs.size(), settings.jobs, [&](std::size_t index) {
        perform(runs[index], homes.at(runs[index].scenario->profile), settings);
    });
    return runs;
}

}  // namespace cellkeeper::bench
