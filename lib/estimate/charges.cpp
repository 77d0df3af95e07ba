#include "estimate/charges.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "core/rest.hpp"
#include "estimate/median.hpp"
#include "estimate/outliers.hpp"

namespace cellkeeper {

Estimator::Charges::Charges(const OcvCurve& curve, double knee_v, double capacity_ah,
                            std::size_t cell_count)
    : typical_(curve, capacity_ah),
      imbalance_(curve, knee_v, cell_count),
      rests_(curve, cell_count),
      capacities_ah_(cell_count, capacity_ah),
      charge_variances_(cell_count),
      bled_ah_(cell_count) {}

void Estimator::Charges::observe(const Observation& observation, Duration elapsed,
                                 Estimate& estimate) {
    for (std::size_t cell = 0; cell < bled_ah_.size(); ++cell) {
        bled_ah_[cell] = observation.bled_ah.empty() ? 0 : observation.bled_ah[cell];
        if (bled_ah_[cell] > 0) {
            imbalance_.take_bled(cell, bled_ah_[cell] / typical_.capacity_ah());
        }
    }
    const PackReading reading = boil_down(observation, elapsed);
    typical_.observe(reading);

    const double current_a = observation.current_a - typical_.current_offset_a();
    const double moved_ah = current_a * to_hours(elapsed) + reading.unseen_ah;
    const double rest_a = rest_current_a(typical_.capacity_ah());
    const bool resting =
        std::abs(current_a) <= rest_a && std::abs(moved_ah) <= rest_a * to_hours(elapsed);
    const auto voltages_v =
        observation.disturbed ? std::span<const double>() : observation.cell_voltages_v;
    rests_.observe({elapsed, resting, voltages_v, bled_ah_, capacities_ah_});
    slow_values_due_ |= imbalance_.observe({
        .elapsed = elapsed,
        .moved = resting ? 0 : moved_ah / typical_.capacity_ah(),
        .voltages_v = voltages_v,
        .typical_v = reading.typical_v,
        .highest_v = reading.highest.voltage_v,
        .overpotential_v = typical_.overpotential_v(),
        .state_of_charge = typical_.state_of_charge(),
        .uncertainty = typical_.uncertainty(),
    });

    if (std::exchange(slow_values_due_, bled_ah_.size() == 1)) {
        report_slow_values(estimate);
    }
    report_charges(estimate);
}

void Estimator::Charges::skip(std::optional<Duration> gap) {
    typical_.skip(gap);
    imbalance_.skip(gap);
    rests_.skip();
    slow_values_due_ = true;
}

void Estimator::Charges::save(Learned& learned) const {
    learned.charge = typical_.memory();
    learned.imbalance = imbalance_.memory();
    learned.rest = rests_.memory();
}

bool Estimator::Charges::restore(const Learned& learned) {
    // With room for a capacity that has been revised since the reading.
    const auto fits_a_cell = [&](double excess_ah) {
        return excess_ah <= 3 * learned.charge.capacity_ah;
    };
    return std::ranges::all_of(learned.rest.excess_ah, fits_a_cell) &&
           typical_.restore(learned.charge) && imbalance_.restore(learned.imbalance) &&
           rests_.restore(learned.rest);
}

PackReading Estimator::Charges::boil_down(const Observation& observation, Duration elapsed) {
    const auto voltages_v = observation.cell_voltages_v;
    const auto [lowest, highest] = std::ranges::minmax_element(voltages_v);
    scratch_.assign(voltages_v.begin(), voltages_v.end());
    return {.elapsed = elapsed,
            .current_a = observation.current_a,
            .unseen_ah = observation.unseen_ah(elapsed),
            .bled_ah = std::accumulate(bled_ah_.begin(), bled_ah_.end(), 0.0) /
                       static_cast<double>(bled_ah_.size()),
            .typical_v = median_of(scratch_),
            .highest = extreme(voltages_v, &*highest),
            .lowest = extreme(voltages_v, &*lowest),
            .temperature_c = observation.temperature_c};
}

PackReading::Extreme Estimator::Charges::extreme(std::span<const double> voltages_v,
                                                 const double* cell_v) const {
    const auto cell = static_cast<std::size_t>(cell_v - voltages_v.data());
    const double typical = is_known(typical_.state_of_charge()) ? typical_.state_of_charge() : 1;
    return {.voltage_v = *cell_v,
            .lead = imbalance_.cells()[cell].mean(CellFilter::charge_at(typical)),
            .lead_uncertainty = std::sqrt(charge_variances_[cell])};
}

void Estimator::Charges::report_slow_values(Estimate& estimate) {
    const auto filters = imbalance_.cells();
    const double typical = typical_.state_of_charge();
    estimate.cells.resize(filters.size());
    for (std::size_t cell = 0; cell < filters.size(); ++cell) {
        const CellFilter& filter = filters[cell];
        capacities_ah_[cell] = typical_.capacity_ah() * (1 + filter.mean(CellFilter::capacity));
        charge_variances_[cell] =
            filters.size() > 1 ? filter.variance(CellFilter::charge_at(typical)) : 0;
        estimate.cells[cell].capacity_ah = capacities_ah_[cell];
        const bool drift_is_known = filter.variance(CellFilter::drift) < squared(0.005 / 30);
        estimate.cells[cell].self_discharge_per_month =
            drift_is_known ? 0 - 30 * filter.mean(CellFilter::drift) : unknown;
    }
    estimate.excess_known = imbalance_.is_known();
    estimate.low_cells = find_low_cells(filters, typical, estimate.low_cells);
    estimate.leaking_cells = find_leaking_cells(filters, estimate.leaking_cells);
}

void Estimator::Charges::report_charges(Estimate& estimate) const {
    const double typical = typical_.state_of_charge();
    const double typical_variance = squared(typical_.uncertainty());
    const double capacity_ah = typical_.capacity_ah();
    double least_charge_ah = std::numeric_limits<double>::max();
    double least_room_ah = std::numeric_limits<double>::max();
    for (std::size_t cell = 0; cell < estimate.cells.size(); ++cell) {
        CellEstimate& own = estimate.cells[cell];
        const double room_ah = std::clamp(
            (1 - typical - imbalance_.cells()[cell].mean(CellFilter::lead)) * capacity_ah, 0.0,
            own.capacity_ah);
        own.state_of_charge = 1 - room_ah / own.capacity_ah;
        own.uncertainty = std::sqrt(typical_variance + charge_variances_[cell]);
        own.excess_ah = imbalance_.excess(cell) * capacity_ah;
        own.rested_excess_ah = rests_.excess_ah(cell);
        least_room_ah = std::min(least_room_ah, room_ah);
        if (own.capacity_ah - room_ah < least_charge_ah) {
            least_charge_ah = own.capacity_ah - room_ah;
            estimate.uncertainty = own.uncertainty;
        }
    }
    const double usable_ah = least_charge_ah + least_room_ah;
    estimate.state_of_charge = usable_ah > 0 ? least_charge_ah / usable_ah : 0;
    estimate.current_offset_a = typical_.current_offset_a();
    estimate.capacity_trusted = typical_.capacity_trusted();
    estimate.watching_knee = imbalance_.watching_knee();
}

}  // namespace cellkeeper
