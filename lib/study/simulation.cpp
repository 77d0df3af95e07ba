#include "study/simulation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "study/truth.hpp"

namespace cellkeeper::study {
namespace {

constexpr double longest_bleed_time_s = 3600;

/// Polled once a step, with the duties of the configured poll interval.
PackModel stepped_model(const Experiment& experiment) {
    PackModel model = experiment.hardware.model();
    model.poll_interval = experiment.step;
    return model;
}

/// A pause lasts at least a step, so a longer step needs fewer pauses for the same share of time.
Policy stepped_policy(const Experiment& experiment) {
    Policy policy = experiment.policy;
    const double stretch =
        to_seconds(experiment.step) / to_seconds(experiment.hardware.setup.poll_interval);
    policy.bleed_time_s =
        std::min(policy.bleed_time_s * std::max(1.0, stretch), longest_bleed_time_s);
    return policy;
}

Sensors make_sensors(const Experiment& experiment) {
    const Hardware& hardware = experiment.hardware;
    return {experiment.sensor_errors, hardware.part->resolution(hardware.setup), hardware.setup,
            experiment.seed};
}

}  // namespace

Simulation::Simulation(const Experiment& experiment, const Home& home)
    : home_(home),
      step_(experiment.step),
      rated_ah_(experiment.hardware.capacity_ah),
      cells_(draw_cells(experiment.recipe, experiment.hardware.setup.cell_count(), rated_ah_,
                        experiment.seed)),
      battery_(sim::realistic_cell(experiment.hardware.chemistry), rated_ah_, cells_.traits),
      energy_wh_(rated_ah_ * battery_.model().rest_voltage_v(0.5, 0) *
                 static_cast<double>(battery_.cell_count())),
      charger_(charger_limits(experiment.hardware.chemistry, rated_ah_)),
      monitor_(battery_, stepped_model(experiment), make_sensors(experiment),
               experiment.hardware.setup.thermistors.size()),
      controller_(stepped_model(experiment), stepped_policy(experiment), monitor_, clock_) {
    battery_.set_temperature(Home::room_temperature_c(0));
}

Figures Simulation::run_day() {
    if (day_++ == 0) {
        controller_.step();
    }
    Tally today;
    while (clock_.now().time_since_epoch() < day_ * 24h) {
        run_step(today);
    }
    return figures_of(today);
}

void Simulation::run_step(Tally& today) {
    const double time_s = to_seconds(clock_.now().time_since_epoch());
    battery_.set_temperature(Home::room_temperature_c(time_s));
    battery_.set_current(
        charger_.choose_current_a(battery_, home_.surplus_w_per_wh(time_s) * energy_wh_, step_));
    const auto bleed_currents_a = monitor_.update_bleed_currents_a();
    const double burnt_ah =
        std::accumulate(bleed_currents_a.begin(), bleed_currents_a.end(), 0.0) * to_hours(step_);
    battery_.run(step_, bleed_currents_a);
    clock_.sleep_for(step_);
    controller_.step();

    const Truth truth(battery_);
    const Estimate& estimate = controller_.status().estimate;
    const double error = estimate.state_of_charge - truth.state_of_charge();
    for (Tally* tally : {&today, &overall_}) {
        tally->steps += 1;
        tally->usable += truth.usable();
        tally->burnt_ah += burnt_ah;
        tally->lowest_soc = std::min(tally->lowest_soc, truth.state_of_charge());
        tally->highest_soc = std::max(tally->highest_soc, truth.state_of_charge());
        if (is_known(error)) {
            tally->estimates += 1;
            tally->squared_error += error * error;
        }
    }
    note_namings(estimate.leaking_cells, named_leaking_, true);
    note_namings(estimate.low_cells, named_low_, false);
}

void Simulation::note_namings(const CellSet& cells, CellSet& named, bool as_leaking) {
    for (std::size_t cell = 0; !cells.is_subset_of(named); ++cell) {
        if (cells.contains(cell) && !named.contains(cell)) {
            named.insert(cell);
            namings_.push_back({.cell = cell, .as_leaking = as_leaking, .day = day_});
        }
    }
}

Figures Simulation::figures_of(const Tally& tally) const {
    const Truth truth(battery_);
    const double estimated_soc = controller_.status().estimate.state_of_charge;
    return {.usable_pct = 100 * tally.usable / tally.steps,
            .final_usable_pct = 100 * truth.usable(),
            .burnt_pct = 100 * tally.burnt_ah / rated_ah_,
            .final_spread_pct = 100 * truth.spread_ah() / rated_ah_,
            .lowest_soc_pct = 100 * tally.lowest_soc,
            .highest_soc_pct = 100 * tally.highest_soc,
            .soc_rmse_pct = tally.estimates > 0
                                ? 100 * std::sqrt(tally.squared_error / tally.estimates)
                                : unknown,
            .final_soc_error_pct = 100 * (estimated_soc - truth.state_of_charge())};
}

}  // namespace cellkeeper::study
