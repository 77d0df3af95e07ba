#include "study/simulation.hpp"

#include <algorithm>
#include <cmath>

#include "study/truth.hpp"

namespace cellkeeper::study {
namespace {

constexpr double longest_bleed_time_s = 3600;
constexpr Duration slow_change_interval = 20min;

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

DrawnCells make_cells(const Experiment& experiment) {
    const Hardware& hardware = experiment.hardware;
    DrawnCells cells = draw_cells(experiment.recipe, hardware.setup.cell_count(),
                                  hardware.capacity_ah, experiment.seed);
    if (experiment.variety) {
        vary_cells(*experiment.variety, experiment.seed, cells.traits);
    }
    return cells;
}

sim::CellModel make_cell_model(const Experiment& experiment) {
    return experiment.variety ? sim::detailed_cell(experiment.variety->make)
                              : sim::realistic_cell(experiment.hardware.chemistry);
}

/// With the recipe's leak, which the cells are drawn with.
std::vector<Defect> all_defects(const Experiment& experiment, const DrawnCells& cells) {
    std::vector<Defect> defects = experiment.defects;
    if (cells.leaky) {
        defects.push_back({Defect::Kind::leak, *cells.leaky, experiment.recipe.leak_per_month});
    }
    return defects;
}

}  // namespace

Simulation::Simulation(const Experiment& experiment, const Home& home)
    : home_(home),
      site_(experiment.site),
      step_(experiment.step),
      rated_ah_(experiment.hardware.capacity_ah),
      cells_(make_cells(experiment)),
      battery_(make_cell_model(experiment), rated_ah_, cells_.traits),
      energy_wh_(rated_ah_ * battery_.model().rest_voltage_v(0.5, 0) *
                 static_cast<double>(battery_.cell_count())),
      charger_(
          experiment.charger.value_or(charger_limits(experiment.hardware.chemistry, rated_ah_))),
      monitor_(battery_, stepped_model(experiment), make_sensors(experiment),
               experiment.hardware.setup.thermistors.size(),
               Scan(experiment.scan_errors, step_, experiment.seed), experiment.bleed_gain),
      controller_(stepped_model(experiment), stepped_policy(experiment), monitor_, clock_),
      defects_(experiment.defects, rated_ah_),
      diagnosis_(all_defects(experiment, cells_)),
      outflows_a_(battery_.cell_count()),
      bled_ah_(battery_.cell_count()),
      slow_changes_due_(clock_.now()) {
    if (experiment.active_balancer) {
        active_balancer_.emplace(*experiment.active_balancer, battery_.cell_count(),
                                 experiment.seed);
    }
    battery_.set_temperature(site_.room_c(calendar_s()));
}

Figures Simulation::run_day(const std::function<void()>& after_each_step) {
    defects_.begin_day(day_, battery_, monitor_);
    if (day_++ == 0) {
        controller_.step();
    }
    Tally today;
    while (clock_.now().time_since_epoch() < day_ * 24h) {
        run_step(today);
        if (after_each_step) {
            after_each_step();
        }
    }
    return figures_of(today);
}

void Simulation::follow_slow_changes() {
    if (clock_.now() >= slow_changes_due_) {
        slow_changes_due_ += slow_change_interval;
        battery_.set_gradient(site_.gradient(calendar_s(), battery_.heating_k()));
        defects_.grow_joints(elapsed_s() / seconds_per_day, battery_);
    }
}

double Simulation::run_cells() {
    const auto bleed_currents_a = monitor_.update_bleed_currents_a();
    const double hours = to_hours(step_);
    double burnt_ah = 0;
    for (std::size_t cell = 0; cell < bled_ah_.size(); ++cell) {
        outflows_a_[cell] = bleed_currents_a[cell];
        bled_ah_[cell] += bleed_currents_a[cell] * hours;
        burnt_ah += bleed_currents_a[cell] * hours;
    }
    if (active_balancer_) {
        active_balancer_->add_currents(battery_, outflows_a_);
    }
    battery_.run(step_, outflows_a_);
    return burnt_ah;
}

void Simulation::run_step(Tally& today) {
    follow_slow_changes();
    const double time_s = calendar_s();
    battery_.set_temperature(site_.room_c(time_s));
    const double surplus_w =
        home_.surplus_w_per_wh(time_s, site_.pv_factor, site_.load_factor) * energy_wh_;
    battery_.set_current(charger_.choose_current_a(battery_, surplus_w, step_));
    const double burnt_ah = run_cells();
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
            tally->covered += std::abs(error) <= 2 * estimate.uncertainty ? 1 : 0;
        }
    }
    diagnosis_.observe(elapsed_s() / seconds_per_day, estimate, battery_);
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
    return {
        .usable_pct = 100 * tally.usable / tally.steps,
        .final_usable_pct = 100 * truth.usable(),
        .burnt_pct = 100 * tally.burnt_ah / rated_ah_,
        .final_spread_pct = 100 * truth.spread_ah() / rated_ah_,
        .lowest_soc_pct = 100 * tally.lowest_soc,
        .highest_soc_pct = 100 * tally.highest_soc,
        .soc_rmse_pct =
            tally.estimates > 0 ? 100 * std::sqrt(tally.squared_error / tally.estimates) : unknown,
        .final_soc_error_pct = 100 * (estimated_soc - truth.state_of_charge()),
        .soc_coverage_pct = tally.estimates > 0 ? 100 * tally.covered / tally.estimates : unknown};
}

}  // namespace cellkeeper::study
