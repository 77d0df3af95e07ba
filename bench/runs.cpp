#include "runs.hpp"

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <ctime>
#include <future>
#include <map>
#include <memory>

#include <fmt/core.h>
#include <unistd.h>

#include "config/policy_schema.hpp"
#include "rivals.hpp"
#include "study/truth.hpp"

namespace cellkeeper::bench {
namespace {

bool is_policy_strategy(std::string_view name) {
    return find_policy_setting("strategy")->convert(std::string(name)).has_value();
}

bool is_available(std::string_view name) {
    return name == "none" || name == "libresolar" || name == "vesc" || name == "oracle" ||
           is_policy_strategy(name);
}

void choose_policy(std::string_view strategy, study::Experiment& experiment) {
    Policy& policy = experiment.policy;
    find_policy_setting("strategy")
        ->set(policy, std::string(is_policy_strategy(strategy) ? strategy : "voltage"));
    if (strategy == "none") {
        policy.mode = Mode::off;
    } else if (strategy == "vesc") {
        policy.max_current_a = VescRule::max_current_a;
    } else if (strategy == "threshold") {
        // Lower, every cell bleeds at every full charge; higher, few ever do.
        const Hardware& hardware = experiment.hardware;
        policy.start_voltage_v =
            study::charger_limits(hardware.chemistry, hardware.capacity_ah).constant_v;
    }
}

void install_rival(std::string_view strategy, Chemistry chemistry, study::Simulation& simulation) {
    if (strategy == "libresolar") {
        simulation.controller().set_strategy(std::make_unique<LibreSolarRule>(chemistry));
    } else if (strategy == "vesc") {
        simulation.controller().set_strategy(std::make_unique<VescRule>(chemistry));
    } else if (strategy == "oracle") {
        simulation.controller().set_strategy(std::make_unique<Oracle>(simulation.battery()));
    }
}

void trace_day(Run& run, unsigned day, const study::Figures& today, study::Simulation& simulation) {
    const sim::Battery& battery = simulation.battery();
    const PackStatus& status = simulation.controller().status();
    const study::Truth truth(battery);
    for (std::size_t cell = 0; cell < battery.cell_count(); ++cell) {
        const CellEstimate estimate =
            cell < status.estimate.cells.size() ? status.estimate.cells[cell] : CellEstimate{};
        run.trace += fmt::format(
            "{},{},{},{},{},{:.4f},{:.4f},{:.4f},{:.2f},{:.2f},{:.3f},{:.3f},{:.2f},{:.2f},{:.2f}"
            "\n",
            run.scenario->name, run.strategy, run.seed, day, cell + 1,
            truth.excess_ah(battery, cell), estimate.excess_ah, status.bled_ah[cell],
            battery.capacity_ah(cell), estimate.capacity_ah,
            100 * estimate.self_discharge_per_month, today.usable_pct, today.lowest_soc_pct,
            today.highest_soc_pct, today.final_soc_error_pct);
    }
}

double thread_cpu_s() {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

bool is_chosen(std::string_view name, const std::vector<std::string>& chosen) {
    return chosen.empty() || std::ranges::count(chosen, name) > 0;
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
            for (std::uint32_t seed = 1; seed <= settings.seeds; ++seed) {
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

    for (unsigned day = 1; day <= settings.days; ++day) {
        const study::Figures today = simulation.run_day();
        run.daily_usable_pct.push_back(today.usable_pct);
        if (settings.trace) {
            trace_day(run, day, today, simulation);
        }
    }
    run.figures = simulation.overall();
    run.leaky_cell = simulation.leaky_cell();
    run.namings = simulation.namings();
    run.cpu_s_per_year = (thread_cpu_s() - began_s) * study::days_per_year / settings.days;
}

std::vector<Run> perform_all(const Settings& settings) {
    std::vector<Run> runs = list_runs(settings);
    std::map<std::string_view, study::Home> homes;
    for (const Run& run : runs) {
        if (const std::string_view profile = run.scenario->profile; !homes.contains(profile)) {
            homes.emplace(profile, study::Home::read(settings.data_directory / profile));
        }
    }

    std::atomic<std::size_t> taken = 0;
    const auto work = [&] {
        for (std::size_t next = taken++; next < runs.size(); next = taken++) {
            if (isatty(STDERR_FILENO) != 0) {
                fmt::print(stderr, "Run {} of {}\r", next + 1, runs.size());
            }
            perform(runs[next], homes.at(runs[next].scenario->profile), settings);
        }
    };
    std::vector<std::future<void>> workers(settings.jobs);
    std::ranges::generate(workers, [&] { return std::async(std::launch::async, work); });
    for (auto& worker : workers) {
        worker.get();
    }
    return runs;
}

}  // namespace cellkeeper::bench
