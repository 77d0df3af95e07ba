#include "control/bookkeeper.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace cellkeeper {
namespace {

double mean_temperature_c(const Sample& sample) {
    const auto& temperatures_c = sample.temperatures_c;
    return temperatures_c.empty()
               ? sample.die_temperature_c
               : std::accumulate(temperatures_c.begin(), temperatures_c.end(), 0.0) /
                     static_cast<double>(temperatures_c.size());
}

/// The gauge balances by its own figures, so those are the ones to show. Ours would rest on
/// bleeding that we see only in part.
void adopt(const GaugeReport& report, PackStatus& status) {
    status.forget_estimate();
    Estimate& estimate = status.estimate;
    estimate.state_of_charge = report.state_of_charge;
    estimate.cells.resize(report.cell_capacities_ah.size());
    for (std::size_t cell = 0; cell < estimate.cells.size(); ++cell) {
        estimate.cells[cell].state_of_charge = report.cell_states_of_charge[cell];
        estimate.cells[cell].capacity_ah = report.cell_capacities_ah[cell];
    }
}

}  // namespace

Bookkeeper::Bookkeeper(const PackModel& model)
    : model_(model),
      estimator_(model.chemistry.chemistry, model.curve, model.capacity_ah, model.cell_count),
      unreported_bled_ah_(model.cell_count),
      unconfirmed_ah_(model.cell_count) {}

void Bookkeeper::enter(Sample& sample, Instant now, PackStatus& status) {
    count_bled_charge(sample.bleeding, now, status);
    const double mean_current_a = mean_current_.take_a(sample.current_a, now);
    if (sample.alarms.overlaps({Alarm::wiring, Alarm::implausible_reading}) ||
        !is_known(sample.current_a)) {
        status.forget_estimate();
        return;
    }
    estimator_.observe({.at = now,
                        .cell_voltages_v = sample.cell_voltages_v,
                        .current_a = sample.current_a,
                        .temperature_c = mean_temperature_c(sample),
                        .bled_ah = unreported_bled_ah_,
                        .disturbed = !sample.bleeding.empty() || now < clean_from_,
                        .mean_current_a = mean_current_a});
    std::ranges::fill(unreported_bled_ah_, 0);

    status.estimate = estimator_.estimate();
    if (model_.is_gauge) {
        adopt(sample.gauge_report, status);
    }
    for (const auto& [alarm, cells] : cell_alarms) {
        sample.alarms.set(alarm, !(status.estimate.*cells).empty());
    }
}

void Bookkeeper::note_mask_written(const CellSet& cells, Instant now) {
    commanded_ = cells;
    read_back_counts_from_ = now + model_.timing.refusal;
}

void Bookkeeper::restart() {
    mean_current_ = {};
    commanded_ = confirmed_ = {};
}

void Bookkeeper::count_bled_charge(const CellSet& read_back, Instant now, PackStatus& status) {
    const double hours = to_hours(now - std::exchange(last_poll_, now));
    const Sample& previous = status.sample;
    const bool must_confirm = model_.timing.refusal > Duration::zero() && !status.delegated;
    const CellSet& bled = must_confirm ? commanded_ : previous.bleeding;
    const bool read_back_counts = now >= read_back_counts_from_;
    CellSet confirmed;
    for (std::size_t cell = 0; cell < previous.cell_voltages_v.size(); ++cell) {
        const double cell_v = previous.cell_voltages_v[cell];
        double bled_ah = std::exchange(unconfirmed_ah_[cell], 0);
        if (!bled.contains(cell) || !is_known(cell_v)) {
            continue;
        }
        bled_ah += model_.mean_bleed_current_a(cell, cell_v) * hours;
        if (read_back.contains(cell) && (read_back_counts || confirmed_.contains(cell))) {
            confirmed.insert(cell);
        }
        if (!must_confirm || confirmed.contains(cell)) {
            status.bled_ah[cell] += bled_ah;
            unreported_bled_ah_[cell] += bled_ah;
        } else if (!read_back_counts) {
            unconfirmed_ah_[cell] = bled_ah;
        }
    }
    confirmed_ = confirmed;
}

}  // namespace cellkeeper
