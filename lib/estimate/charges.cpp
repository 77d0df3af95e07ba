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
namespace {

/// The error of a lead that no full charge has measured, and of any cell's capacity.
constexpr double unmeasured_lead_error = 0.015;
constexpr double cell_capacity_error = 0.012;

constexpr double known_drift_per_day = 0.005 / 30;
constexpr double known_share_of_resistance = 0.5;

}  // namespace

Estimator::Charges::Charges(const OcvCurve& curve, double knee_v, double capacity_ah,
                            std::size_t cell_count)
    : nominal_ah_(capacity_ah),
      typical_(curve, capacity_ah),
      resistances_(curve, capacity_ah, cell_count),
      joints_(cell_count),
      imbalance_(curve, knee_v, cell_count),
      rests_(curve, cell_count),
      capacities_ah_(cell_count, capacity_ah),
      charge_variances_(cell_count),
      bled_ah_(cell_count),
      even_v_(cell_count) {}

void Estimator::Charges::observe(const Observation& observation, Duration elapsed,
                                 Estimate& estimate) {
    for (std::size_t cell = 0; cell < bled_ah_.size(); ++cell) {
        bled_ah_[cell] = observation.bled_ah.empty() ? 0 : observation.bled_ah[cell];
        if (bled_ah_[cell] > 0) {
            imbalance_.take_bled(cell, bled_ah_[cell] / typical_.capacity_ah());
        }
    }
    const Resistances::Currents currents{observation.current_a - typical_.current_offset_a(),
                                         typical_.slow_current_a()};
    even_out(observation.cell_voltages_v, currents);
    const PackReading reading = boil_down(observation, elapsed, currents);
    typical_.observe(reading);
    compare_cells(observation, reading, currents);

    since_slow_values_ += elapsed;
    if (std::exchange(slow_values_due_, bled_ah_.size() == 1)) {
        report_slow_values(estimate);
    }
    report_charges(estimate);
}

void Estimator::Charges::even_out(std::span<const double> voltages_v,
                                  Resistances::Currents currents) {
    for (std::size_t cell = 0; cell < even_v_.size(); ++cell) {
        even_v_[cell] = voltages_v[cell] - resistances_.drop_v(cell, currents);
    }
}

PackReading Estimator::Charges::boil_down(const Observation& observation, Duration elapsed,
                                          Resistances::Currents currents) {
    const auto [lowest, highest] = std::ranges::minmax_element(even_v_);
    scratch_ = even_v_;
    const double typical_v = median_of(scratch_);
    const auto extreme_at = [&](auto place) {
        // A bleeder shifts its own cell's reading and its neighbours', as far as into the knee.
        return observation.disturbed ? PackReading::Extreme{typical_v}
                                     : extreme(static_cast<std::size_t>(place - even_v_.begin()),
                                               typical_v, currents);
    };
    return {.elapsed = elapsed,
            .current_a = observation.current_a,
            .unseen_ah = observation.unseen_ah(elapsed),
            .bled_ah = std::accumulate(bled_ah_.begin(), bled_ah_.end(), 0.0) /
                       static_cast<double>(bled_ah_.size()),
            .typical_v = typical_v,
            .highest = extreme_at(highest),
            .lowest = extreme_at(lowest),
            .temperature_c = observation.temperature_c};
}

/// The cell's voltage, moved towards the typical cell's by as much as its resistance or ripple
/// could explain.
PackReading::Extreme Estimator::Charges::extreme(std::size_t cell, double typical_v,
                                                 Resistances::Currents currents) const {
    const double doubt_v =
        3 * resistances_.drop_error_v(cell, currents) + 2 * resistances_.scatter_v();
    const double typical = is_known(typical_.state_of_charge()) ? typical_.state_of_charge() : 1;
    return {.voltage_v = std::clamp(typical_v, even_v_[cell] - doubt_v, even_v_[cell] + doubt_v),
            .lead = imbalance_.cells()[cell].lead_at(typical),
            .lead_uncertainty = std::sqrt(charge_variances_[cell])};
}

void Estimator::Charges::compare_cells(const Observation& observation, const PackReading& reading,
                                       Resistances::Currents currents) {
    const double hours = to_hours(reading.elapsed);
    const double moved_ah = currents.now_a * hours + reading.unseen_ah;
    const double rest_a = rest_current_a(typical_.capacity_ah());
    const bool resting = std::abs(currents.now_a) <= rest_a && std::abs(moved_ah) <= rest_a * hours;
    const double moved = resting ? 0 : moved_ah / typical_.capacity_ah();
    const double overpotential_v = typical_.overpotential_v();

    resistances_.pass(reading.elapsed, moved, currents.now_a);
    moved_since_slow_values_ += std::abs(moved);
    const bool is_usable =
        !observation.disturbed &&
        resistances_.learn({observation.cell_voltages_v, currents, reading.typical_v,
                            overpotential_v, typical_.resistance_ohm()});
    rests_.observe({reading.elapsed, resting,
                    is_usable ? observation.cell_voltages_v : std::span<const double>(), bled_ah_,
                    capacities_ah_});

    double drop_error_v = 0;
    for (std::size_t cell = 0; is_usable && cell < even_v_.size(); ++cell) {
        even_v_[cell] -= overpotential_v;
        drop_error_v = std::max(drop_error_v, resistances_.drop_error_v(cell, currents));
    }
    slow_values_due_ |= imbalance_.observe({
        .elapsed = reading.elapsed,
        .moved = moved,
        .open_v = is_usable ? even_v_ : std::span<const double>(),
        .typical_open_v = reading.typical_v - overpotential_v,
        .highest_open_v = reading.highest.voltage_v - overpotential_v,
        .scatter_v = resistances_.scatter_v(),
        .drop_error_v = drop_error_v,
        .strain = typical_.strain(),
        .branch = typical_.branch(),
        .state_of_charge = typical_.state_of_charge(),
        .temperature_c = observation.temperature_c,
        .uncertainty = typical_.uncertainty(),
    });
}

void Estimator::Charges::skip(std::optional<Duration> gap) {
    typical_.skip(gap);
    resistances_.interrupt();
    imbalance_.skip(gap);
    rests_.skip();
    slow_values_due_ = true;
}

void Estimator::Charges::forget_cells(const CellSet& cells, Estimate& estimate) {
    for (const std::uint32_t number : cells.numbers()) {
        const std::size_t cell = number - 1;
        resistances_.forget_cell(cell);
        joints_.forget_cell(cell);
        imbalance_.forget_cell(cell);
        estimate.low_cells.erase(cell);
    }
    if (2 * cells.size() > even_v_.size()) {
        typical_.forget_cell();
        resistance_is_measured_ = false;
    }
    rests_.forget();
    slow_values_due_ = true;
}

/// The owner gives the pack's usable charge, which is linear in the typical cell's charge.
void Estimator::Charges::set_state_of_charge(double state_of_charge) {
    const Usable usable = usable_at(0.5);
    const double wanted_ah = state_of_charge * (usable.charge_ah + usable.room_ah);
    typical_.set(
        std::clamp(0.5 + (wanted_ah - usable.charge_ah) / typical_.capacity_ah(), 0.0, 1.0));
}

void Estimator::Charges::save(Learned& learned) const {
    learned.charge = typical_.memory();
    learned.imbalance = imbalance_.memory();
    learned.resistances = resistances_.memory();
    learned.joints = joints_.memory();
    learned.rest = rests_.memory();
}

bool Estimator::Charges::restore(const Learned& learned) {
    // The bound is generous, since the capacity may have been revised after the reading.
    const auto fits_a_cell = [&](double excess_ah) { return excess_ah <= 4 * nominal_ah_; };
    return std::ranges::all_of(learned.rest.excess_ah, fits_a_cell) &&
           typical_.restore(learned.charge) && imbalance_.restore(learned.imbalance) &&
           resistances_.restore(learned.resistances) && joints_.restore(learned.joints) &&
           rests_.restore(learned.rest);
}

double Estimator::Charges::room_ah(std::size_t cell, double typical_charge) const {
    return std::clamp(
        (1 - typical_charge - imbalance_.cells()[cell].lead()) * typical_.capacity_ah(), 0.0,
        capacities_ah_[cell]);
}

Estimator::Charges::Usable Estimator::Charges::usable_at(double typical_charge) const {
    Usable usable{std::numeric_limits<double>::max(), std::numeric_limits<double>::max()};
    for (std::size_t cell = 0; cell < capacities_ah_.size(); ++cell) {
        const double own_room_ah = room_ah(cell, typical_charge);
        usable.room_ah = std::min(usable.room_ah, own_room_ah);
        if (capacities_ah_[cell] - own_room_ah < usable.charge_ah) {
            usable.charge_ah = capacities_ah_[cell] - own_room_ah;
            usable.emptiest_cell = cell;
        }
    }
    return usable;
}

void Estimator::Charges::report_slow_values(Estimate& estimate) {
    resistances_.recentre();
    const double typical_ohm = typical_.resistance_ohm();
    joints_.review(resistances_, typical_ohm, std::exchange(since_slow_values_, {}),
                   std::exchange(moved_since_slow_values_, 0));
    resistance_is_measured_ |=
        typical_.resistance_error_ohm() < known_share_of_resistance * typical_ohm;

    const auto records = imbalance_.cells();
    const double typical = typical_.state_of_charge();
    estimate.cells.resize(records.size());
    estimate.leaking_cells = estimate.ineffective_bleeders = {};
    for (std::size_t cell = 0; cell < records.size(); ++cell) {
        const CellRecord& record = records[cell];
        capacities_ah_[cell] = typical_.capacity_ah() * (1 + record.capacity);
        const double lead_error =
            record.margin(1) + (record.standing == Standing::measured ? 0 : unmeasured_lead_error);
        charge_variances_[cell] =
            records.size() > 1 ? squared(lead_error) + squared(cell_capacity_error * (1 - typical))
                               : 0;

        CellEstimate& own = estimate.cells[cell];
        own.capacity_ah = capacities_ah_[cell];
        own.self_discharge_per_month =
            record.filter.deviation(CellFilter::drift) < known_drift_per_day
                ? 0 - 30 * record.filter.mean(CellFilter::drift)
                : unknown;
        const double own_ohm = typical_ohm + resistances_.excess_ohm(cell);
        const bool is_measured = resistance_is_measured_ && own_ohm > 0 &&
                                 (records.size() == 1 || resistances_.error_ohm(cell) <
                                                             known_share_of_resistance * own_ohm);
        own.resistance_ohm = is_measured ? own_ohm : unknown;
        if (record.ignores_bleeding()) {
            estimate.ineffective_bleeders.insert(cell);
        }
        if (record.is_leaking) {
            estimate.leaking_cells.insert(cell);
        }
    }
    estimate.state_of_health =
        typical_.capacity_trusted() ? std::ranges::min(capacities_ah_) / nominal_ah_ : unknown;
    estimate.excess_known = imbalance_.knows_every_lead();
    estimate.testing_for_leak = imbalance_.testing_for_leak();
    estimate.has_other_balancer = imbalance_.has_other_balancer();
    // Another balancer's current shifts the voltages that the leads are read from.
    estimate.low_cells = estimate.has_other_balancer
                             ? CellSet()
                             : find_low_cells(records, typical, estimate.low_cells);
    estimate.high_resistance_cells = joints_.high_cells();
    estimate.rising_resistance_cells = joints_.rising_cells();
}

void Estimator::Charges::report_charges(Estimate& estimate) const {
    const double typical = typical_.state_of_charge();
    const double typical_variance = squared(typical_.uncertainty());
    for (std::size_t cell = 0; cell < estimate.cells.size(); ++cell) {
        CellEstimate& own = estimate.cells[cell];
        own.state_of_charge = 1 - room_ah(cell, typical) / own.capacity_ah;
        own.uncertainty = std::sqrt(typical_variance + charge_variances_[cell]);
        own.excess_ah = imbalance_.cells()[cell].excess * typical_.capacity_ah();
        own.allowance_ah = imbalance_.cells()[cell].allowance * typical_.capacity_ah();
        own.rested_excess_ah = rests_.excess_ah(cell);
    }
    const Usable usable = usable_at(typical);
    const double usable_ah = usable.charge_ah + usable.room_ah;
    estimate.state_of_charge = usable_ah > 0 ? usable.charge_ah / usable_ah : 0;
    estimate.uncertainty = estimate.cells[usable.emptiest_cell].uncertainty;
    estimate.current_offset_a = typical_.current_offset_a();
    estimate.capacity_trusted = typical_.capacity_trusted();
    estimate.watching_knee = imbalance_.watching_knee();
}

}  // namespace cellkeeper
