#include "outcome.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <map>
#include <numeric>
#include <string>

#include "strategies.hpp"
#include "study/truth.hpp"
#include "workers.hpp"

namespace cellkeeper::bench {
namespace {

constexpr unsigned nine_months_days = 270;
constexpr unsigned first_regain_day = 4;
constexpr double far_behind_lag = 0.02;
/// Of a cell's capacity. A ratio to a smaller share says nothing.
constexpr double least_even_share = 0.0005;

/// Drift does not depend on bleeding, so putting back what was bled gives the unbalanced pack.
double regained_pct(const study::Simulation& simulation) {
    const sim::Battery& battery = simulation.battery();
    const std::vector<double>& bled_ah = simulation.bled_ah();
    double least_charge_ah = std::numeric_limits<double>::infinity();
    double least_headroom_ah = least_charge_ah;
    for (std::size_t cell = 0; cell < bled_ah.size(); ++cell) {
        least_charge_ah = std::min(least_charge_ah, battery.charge_ah(cell) + bled_ah[cell]);
        least_headroom_ah = std::min(least_headroom_ah, battery.headroom_ah(cell) - bled_ah[cell]);
    }
    const study::Truth truth(battery);
    const double even_share_ah = std::accumulate(bled_ah.begin(), bled_ah.end(), 0.0) /
                                 static_cast<double>(bled_ah.size() - 1);
    if (even_share_ah < least_even_share * truth.least_capacity_ah) {
        return unknown;
    }
    return 100 * (truth.usable_ah() - least_charge_ah - least_headroom_ah) / even_share_ah;
}

void note_capacity_errors(const sim::Battery& battery, const Estimate& estimate, Outcome& outcome) {
    double least_ah = unknown;
    for (std::size_t cell = 0; cell < estimate.cells.size(); ++cell) {
        const double learned_ah = estimate.cells[cell].capacity_ah;
        least_ah = std::fmin(least_ah, learned_ah);
        outcome.worst_capacity_error_pct =
            std::fmax(outcome.worst_capacity_error_pct,
                      100 * std::abs(learned_ah / battery.capacity_ah(cell) - 1));
    }
    outcome.capacity_error_pct = 100 * (least_ah / study::Truth(battery).least_capacity_ah - 1);
}

study::Finding bad_joint_of(const Trial& trial, const study::Diagnosis::Findings& findings) {
    for (const study::Defect& defect : trial.experiment.defects) {
        if (defect.kind == study::Defect::Kind::joint && defect.size >= bad_joint_ohm) {
            return {
                .began_day = defect.day + defect.growth_days * bad_joint_ohm / defect.size,
                .named_day = std::fmin(findings[study::Diagnosis::high_resistance].named_day,
                                       findings[study::Diagnosis::rising_resistance].named_day)};
        }
    }
    return {};
}

std::vector<Outcome> list_outcomes(const Settings& settings) {
    const std::vector<std::string> usual{"none", "voltage", "adaptive"};
    std::vector<Outcome> outcomes;
    for (const std::string_view name : strategy_names) {
        if (is_chosen(name, settings.strategies.empty() ? usual : settings.strategies)) {
            outcomes.push_back({.strategy = name});
        }
    }
    return outcomes;
}

}  // namespace

const Outcome* TrialResult::under(std::string_view strategy) const {
    const auto found = std::ranges::find(outcomes, strategy, &Outcome::strategy);
    return found == outcomes.end() ? nullptr : &*found;
}

Outcome run_trial(const Trial& trial, std::string_view strategy, const study::Home& home,
                  const Settings& settings) {
    study::Experiment experiment = trial.experiment;
    experiment.step = from_seconds(settings.step_s);
    choose_policy(strategy, experiment);
    study::Simulation simulation(experiment, home);
    install_rival(strategy, experiment.hardware.chemistry, simulation);
    Tracer tracer(simulation, settings, trial.name, strategy, experiment.seed);

    Outcome outcome{.strategy = strategy, .days = settings.days.value_or(trial.days)};
    const auto behind = trial.defect(study::Defect::Kind::behind);
    for (unsigned day = 1; day <= outcome.days; ++day) {
        tracer.run_day();
        if (day == nine_months_days) {
            outcome.nine_month_usable_pct = simulation.overall().usable_pct;
        }
        // An active balancer would undo what was bled, or add to it.
        if (behind && !experiment.active_balancer && day >= first_regain_day &&
            study::lag_behind_median(simulation.battery(), behind->cell) > far_behind_lag) {
            outcome.regained_pct = std::fmin(outcome.regained_pct, regained_pct(simulation));
        }
    }
    outcome.figures = simulation.overall();
    outcome.findings = simulation.findings();
    outcome.bad_joint = bad_joint_of(trial, outcome.findings);
    outcome.traces = tracer.traces();
    note_capacity_errors(simulation.battery(), simulation.controller().status().estimate, outcome);
    return outcome;
}

std::vector<TrialResult> run_trials(std::span<const Trial> trials, const Settings& settings) {
    const std::vector<Outcome> blanks = list_outcomes(settings);
    std::vector<TrialResult> results;
    std::map<HomeKind, study::Home> seedless_homes;
    for (const Trial& trial : trials) {
        results.push_back({trial, blanks});
        if (trial.home != HomeKind::synthetic && !seedless_homes.contains(trial.home)) {
            seedless_homes.emplace(trial.home, make_home(trial.home, 0, settings.data_directory));
        }
    }
    run_on_workers(results.size() * blanks.size(), settings.jobs, [&](std::size_t index) {
        const Trial& trial = trials[index / blanks.size()];
        Outcome& outcome = results[index / blanks.size()].outcomes[index % blanks.size()];
        const auto run_in = [&](const study::Home& home) {
            outcome = run_trial(trial, outcome.strategy, home, settings);
        };
        if (trial.home == HomeKind::synthetic) {
            run_in(make_home(trial.home, trial.experiment.seed));
        } else {
            run_in(seedless_homes.at(trial.home));
        }
    });
    return results;
}

}  // namespace cellkeeper::bench
