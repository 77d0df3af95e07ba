#include "estimate/estimator.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "estimate/charges.hpp"

namespace cellkeeper {

Estimator::Estimator(Chemistry chemistry, const std::optional<OcvCurve>& curve, double capacity_ah,
                     std::size_t cell_count)
    : charges_(curve ? std::make_unique<Charges>(*curve, traits_of(chemistry).knee_v, capacity_ah,
                                                 cell_count)
                     : nullptr),
      capacity_ah_(capacity_ah) {}

Estimator::~Estimator() = default;

void Estimator::observe(const Observation& observation) {
    Duration elapsed = observation.at - last_observed_.value_or(observation.at);
    last_observed_ = observation.at;
    const bool after_gap = elapsed > longest_step || elapsed < Duration::zero();
    if (after_gap && charges_) {
        charges_->skip(elapsed > Duration::zero() ? std::optional(elapsed) : std::nullopt);
    }
    elapsed = after_gap ? Duration::zero() : elapsed;

    const auto voltages_v = observation.cell_voltages_v;
    if (charges_) {
        charges_->observe(observation, elapsed, estimate_);
    } else {
        estimate_.cells.resize(voltages_v.size());
    }
    const double offset_a = is_known(estimate_.current_offset_a) ? estimate_.current_offset_a : 0;
    const double charge_ah =
        (observation.current_a - offset_a) * to_hours(elapsed) + observation.unseen_ah(elapsed);
    const double energy_wh = std::accumulate(voltages_v.begin(), voltages_v.end(), 0.0) * charge_ah;
    (energy_wh > 0 ? estimate_.energy_in_wh : estimate_.energy_out_wh) += std::abs(energy_wh);
    estimate_.equivalent_cycles += std::max(0.0, -charge_ah) / capacity_ah_;
}

void Estimator::correct(const Correction& correction) {
    if (!charges_) {
        return;
    }
    if (!correction.changed_cells.empty()) {
        charges_->forget_cells(correction.changed_cells, estimate_);
    }
    if (is_known(correction.state_of_charge)) {
        charges_->set_state_of_charge(correction.state_of_charge);
    }
}

Learned Estimator::learned() const {
    Learned learned{.energy_in_wh = estimate_.energy_in_wh,
                    .energy_out_wh = estimate_.energy_out_wh,
                    .charge_out_ah = estimate_.equivalent_cycles * capacity_ah_};
    if (charges_) {
        charges_->save(learned);
    }
    return learned;
}

bool Estimator::restore(const Learned& learned, std::optional<Duration> gap) {
    for (const double count :
         {learned.energy_in_wh, learned.energy_out_wh, learned.charge_out_ah}) {
        if (!std::isfinite(count) || count < 0) {
            return false;
        }
    }
    // A pack that had no curve when this was saved has only its counters to take up.
    if (charges_ && !learned.imbalance.means.empty()) {
        auto restored = std::make_unique<Charges>(*charges_);
        if (!restored->restore(learned)) {
            return false;
        }
        restored->skip(gap);
        charges_ = std::move(restored);
    }
    estimate_.energy_in_wh = learned.energy_in_wh;
    estimate_.energy_out_wh = learned.energy_out_wh;
    estimate_.equivalent_cycles = learned.charge_out_ah / capacity_ah_;
    return true;
}

}  // namespace cellkeeper
