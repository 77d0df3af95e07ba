#include "estimate/charge_filter.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cellkeeper {
namespace {

/// Voltage is averaged, and then weighed once, over so much time or charge.
constexpr double window_s = 240;
constexpr double urgent_window_s = 15;
constexpr double window_charge = 0.01;

/// After this much charge or time, the voltage's error counts as independent of the last one.
constexpr double error_persists_charge = 0.2;
constexpr double error_persists_s = 12 * 3600.0;
/// The charge that takes a cell from the middle of its hysteresis to one branch.
constexpr double hysteresis_charge = 0.04;
/// The slope that marks a knee, in volts per capacity.
constexpr double knee_slope_v = 2;

/// A sighting any vaguer comes from a plateau, and contradicts only a count outside its range.
constexpr double vaguest_sighting = 0.06;
/// A search ends at this uncertainty, and a gap that may have moved more than `lost_error` starts
/// one.
constexpr double found_error = 0.02;
constexpr double lost_error = 0.05;
constexpr double longest_search_s = 10 * 3600.0;
constexpr double anywhere_spread = 10;
constexpr int contradictions_to_believe = 3;
constexpr double trusted_capacity_error = 0.05;

/// Many logs and most new installations begin with a charged pack.
constexpr double chance_of_full_start = 0.3;
constexpr double chance_of_idle_gap = 0.6;
constexpr double usual_gap_rate = 0.2;
/// After a restart of a minute or less, the count is better than a single voltage.
constexpr double negligible_spread = usual_gap_rate / 60;
constexpr double greatest_rate = 50;

}  // namespace

ChargeFilter::ChargeFilter(OcvCurve curve, double capacity_ah)
    : curve_(std::move(curve)),
      nominal_ah_(capacity_ah),
      least_possible_v_(curve_.voltage_v(0) / 2),
      greatest_possible_v_(curve_.voltage_v(1) + 0.6),
      polarisation_(curve_.is_flat()),
      window_(curve_) {}

void ChargeFilter::observe(const PackReading& reading) {
    if (starting_) {
        polarisation_.set_temperature(reading.temperature_c);
    }
    const Polarisation::Step step = screened_step(reading);
    polarisation_.advance(step);

    const double hours = step.seconds / 3600;
    const double flowed = step.rate * hours + (reading.unseen_ah - reading.bled_ah) / nominal_ah_;
    meter_.count(flowed + count_.means().offset_rate * hours, hours);
    const double moved = count_.count(flowed, hours);
    hysteresis_ = hysteresis_after(moved);
    window_.pass(step.seconds, moved);
    if (is_known(step.voltage_v)) {
        window_.add(reading, polarisation_);
    }
    if (correction_is_due()) {
        correct(reading);
    }
}

Polarisation::Step ChargeFilter::screened_step(const PackReading& reading) {
    Polarisation::Step step{.seconds = std::max(0.0, to_seconds(reading.elapsed)),
                            .rate = reading.current_a / nominal_ah_ - count_.means().offset_rate,
                            .voltage_v = reading.typical_v,
                            .in_knee = in_knee_};
    step.open_change_v = open_change_v(polarisation_.rates().front() * step.seconds / 3600);
    const Polarisation::Glitch glitch = polarisation_.judge(step);
    const bool current_is_usable =
        glitch != Polarisation::Glitch::current && std::abs(step.rate) < greatest_rate;
    const bool voltage_is_usable = glitch != Polarisation::Glitch::voltage &&
                                   step.voltage_v > least_possible_v_ &&
                                   step.voltage_v < greatest_possible_v_;
    if (!current_is_usable) {
        step.rate = polarisation_.rates().front();
    }
    if (!current_is_usable || !voltage_is_usable) {
        step.voltage_v = unknown;
    }
    step.open_change_v = open_change_v(step.rate * step.seconds / 3600);
    return step;
}

double ChargeFilter::hysteresis_after(double moved) const {
    return std::clamp(hysteresis_ + moved / hysteresis_charge, -1.0, 1.0);
}

double ChargeFilter::open_change_v(double moved) const {
    return slope_v_ * moved + half_gap_v_ * (hysteresis_after(moved) - hysteresis_);
}

bool ChargeFilter::correction_is_due() const {
    // A charger may stop moments after the first cell reaches its knee.
    const bool urgent =
        search_ || (window_.a_cell_is_nearly_full() && window_.moved() > window_charge / 20);
    return starting_ || window_.seconds() >= (urgent ? urgent_window_s : window_s) ||
           std::abs(window_.moved()) >= window_charge;
}

void ChargeFilter::correct(const PackReading& reading) {
    count_.spread();
    if (search_) {
        search_->move(window_.moved());
        searched_s_ += window_.seconds();
    }
    hysteresis_doubt_ =
        std::max(0.0, hysteresis_doubt_ - std::abs(window_.moved()) / (2 * hysteresis_charge));
    if (window_.has_voltage()) {
        weigh_voltage(reading);
        starting_ = false;
        const double charge = state_of_charge();
        slope_v_ = (curve_.voltage_v(charge + 0.01) - curve_.voltage_v(charge - 0.01)) / 0.02;
        half_gap_v_ = curve_.hysteresis_v(charge);
        in_knee_ = charge < 0.1 || slope_v_ > knee_slope_v;
    }
    polarisation_.set_temperature(reading.temperature_c);
    window_.clear();
}

void ChargeFilter::weigh_voltage(const PackReading& reading) {
    if (!is_known(state_of_charge())) {
        start_search({1, 0.01}, chance_of_full_start, anywhere_spread);
    }
    const OpenVoltage open = window_.open_voltage(polarisation_, hysteresis_, hysteresis_doubt_);
    const OpenVoltage::Range range = open.range(curve_);
    const ChargeSighting sighting = window_.sighting(curve_, open, range, reading);
    const double moved = std::abs(window_.moved());
    const double novelty =
        std::min(1.0, moved / error_persists_charge + window_.seconds() / error_persists_s);
    if (search_) {
        search(open, sighting, novelty);
    } else {
        const double margin = 2 * open.shift(state_of_charge()) + moved;
        track({std::max(0.0, range.low - margin), std::min(1.0, range.high + margin)}, sighting,
              novelty);
    }
    if (sighting.error < vaguest_sighting && contradictions_ == 0) {
        if (const auto gain = meter_.sight(sighting, count_)) {
            count_.correct(*gain, novelty);
        }
    }
}

void ChargeFilter::search(const OpenVoltage& open, const ChargeSighting& sighting, double novelty) {
    search_->weigh(curve_, open, novelty);
    ChargeSighting best = search_->best();
    best.error = std::hypot(best.error, count_.offset_error() * searched_s_ / 3600 / 2);
    count_.place(best);
    if (sighting.error < best.error / 2) {
        count_.correct(sighting, novelty);
    }
    if (count_.error() < found_error || searched_s_ > longest_search_s) {
        search_.reset();
    }
}

void ChargeFilter::track(const OpenVoltage::Range& range, const ChargeSighting& sighting,
                         double novelty) {
    const double charge = count_.means().state_of_charge;
    const bool sharp = sighting.error < vaguest_sighting;
    const ChargeSighting seen =
        sharp ? sighting
              : ChargeSighting{std::clamp(charge, range.low, range.high), vaguest_sighting / 2};
    const double miss = std::abs(seen.state_of_charge - charge);
    if (miss > 3 * std::hypot(count_.error(), seen.error)) {
        if (++contradictions_ < contradictions_to_believe) {
            return;
        }
        count_.doubt(miss);
        if (!sharp) {
            start_search({state_of_charge(), found_error}, 0.01, anywhere_spread);
            return;
        }
    }
    contradictions_ = 0;
    count_.correct(sighting, novelty);
    count_.confine(sharp ? state_of_charge()
                         : std::clamp(state_of_charge(), range.low, range.high));
}

void ChargeFilter::start_search(const ChargeSighting& favourite, double probability,
                                double spread) {
    search_.emplace(favourite, probability, spread);
    searched_s_ = 0;
    contradictions_ = 0;
}

void ChargeFilter::skip(std::optional<Duration> gap) {
    const bool is_timed = gap && *gap >= Duration::zero();
    const double spread = is_timed ? std::min(1.0, usual_gap_rate * to_hours(*gap)) : 1;
    count_.spread();
    const ChargeSighting before{state_of_charge(), std::min(count_.error(), lost_error)};
    count_.widen(spread);
    if (is_known(before.state_of_charge) && spread > lost_error) {
        start_search(before, chance_of_idle_gap, std::hypot(spread, count_.error()));
    } else if (search_) {
        search_->move(window_.moved());
    }
    hysteresis_doubt_ = std::min(1.0, hysteresis_doubt_ + spread / hysteresis_charge);
    polarisation_.interrupt();
    window_ = VoltageWindow(curve_);
    if (spread > negligible_spread) {
        meter_ = {};
    }
    starting_ = !is_known(before.state_of_charge) || spread > negligible_spread;
}

void ChargeFilter::set(double state_of_charge) {
    count_.spread();
    count_.place({state_of_charge, found_error});
    search_.reset();
    contradictions_ = 0;
}

void ChargeFilter::forget_cell() {
    const ChargeSighting before{state_of_charge(), lost_error};
    *this = ChargeFilter(curve_, nominal_ah_);
    if (is_known(before.state_of_charge)) {
        count_.place(before);
        skip(std::nullopt);
    }
}

double ChargeFilter::state_of_charge() const {
    return std::clamp(count_.means().state_of_charge, 0.0, 1.0);
}

double ChargeFilter::uncertainty() const {
    return count_.error();
}

double ChargeFilter::capacity_ah() const {
    return nominal_ah_ / count_.means().gain;
}

bool ChargeFilter::capacity_trusted() const {
    return count_.gain_error() < trusted_capacity_error * count_.means().gain;
}

double ChargeFilter::current_offset_a() const {
    return count_.means().offset_rate * nominal_ah_;
}

double ChargeFilter::overpotential_v() const {
    return polarisation_.voltage_v();
}

const ChargeFilter::Memory& ChargeFilter::memory() const {
    const Polarisation::Branches& drops_v = polarisation_.drops_v();
    const Polarisation::Branches variances = polarisation_.drop_variances();
    memory_ = {.state_of_charge = state_of_charge(),
               .current_offset_a = current_offset_a(),
               .capacity_ah = capacity_ah(),
               .covariances = count_.covariances(),
               .hysteresis = hysteresis_,
               .drops_v = {drops_v.begin(), drops_v.end()},
               .drop_variances = {variances.begin(), variances.end()},
               .hysteresis_doubt = hysteresis_doubt_,
               .searched_s = searched_s_};
    if (search_) {
        memory_.search = search_->memory();
        memory_.search.moved += window_.moved();
    }
    return memory_;
}

bool ChargeFilter::restore(const Memory& memory) {
    ChargeFilter restored(curve_, nominal_ah_);
    const ChargeCount::Means means{.state_of_charge = memory.state_of_charge,
                                   .offset_rate = memory.current_offset_a / nominal_ah_,
                                   .gain = nominal_ah_ / memory.capacity_ah};
    restored.search_ = ChargeSearch::resume(memory.search);
    const bool is_possible = std::abs(memory.hysteresis) <= 1 && memory.hysteresis_doubt >= 0 &&
                             memory.hysteresis_doubt <= 1 && memory.searched_s >= 0 &&
                             std::isfinite(memory.searched_s) &&
                             (restored.search_ || memory.search.costs.empty()) &&
                             restored.count_.restore(means, memory.covariances) &&
                             restored.polarisation_.restore(memory.drops_v, memory.drop_variances);
    if (!is_possible) {
        return false;
    }
    restored.hysteresis_ = memory.hysteresis;
    restored.hysteresis_doubt_ = memory.hysteresis_doubt;
    restored.searched_s_ = memory.searched_s;
    *this = std::move(restored);
    return true;
}

}  // namespace cellkeeper
