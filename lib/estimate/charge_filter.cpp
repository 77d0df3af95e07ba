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

/// How far a rested cell may lie off the curve: other makes, temperature, the sensor's gain.
constexpr double curve_error_v = 0.016;
/// The voltage's error is a new one after so much charge or time.
constexpr double error_persists_charge = 0.2;
constexpr double error_persists_s = 12 * 3600.0;
/// The charge that takes a cell from the middle of its hysteresis to one branch.
constexpr double hysteresis_charge = 0.04;

/// A sighting any vaguer comes from a plateau, and only bounds the charge.
constexpr double vaguest_sighting = 0.06;
constexpr double found_error = 0.02;
constexpr double lost_error = 0.05;
constexpr double longest_search_s = 10 * 3600.0;

/// Many logs and most new installations begin with a charged pack.
constexpr double chance_of_full_start = 0.3;
constexpr double chance_of_idle_gap = 0.6;
constexpr double usual_gap_rate = 0.2;
constexpr double greatest_rate = 50;

}  // namespace

ChargeFilter::ChargeFilter(OcvCurve curve, double capacity_ah)
    : curve_(std::move(curve)),
      flat_(curve_.is_flat()),
      empty_v_(curve_.voltage_v(0)),
      knee_v_(curve_.voltage_v(0.98)),
      nominal_ah_(capacity_ah),
      polarisation_(flat_) {}

void ChargeFilter::observe(const PackReading& reading) {
    const double seconds = std::max(0.0, to_seconds(reading.elapsed));
    const double hours = seconds * (1.0 / 3600);
    Polarisation::Step step{.seconds = seconds,
                            .rate = reading.current_a / nominal_ah_ - count_.means().offset_rate,
                            .voltage_v = reading.typical_v};
    step.open_change_v = slope_v_ * step.rate * hours;
    const auto glitch = polarisation_.judge(step);
    const bool current_is_usable =
        glitch != Polarisation::Glitch::current && std::abs(step.rate) < greatest_rate;
    const bool voltage_is_usable = glitch != Polarisation::Glitch::voltage &&
                                   step.voltage_v > empty_v_ / 2 && step.voltage_v < knee_v_ + 1;
    if (!current_is_usable) {
        step.rate = polarisation_.rates().front();
    }
    if (!current_is_usable || !voltage_is_usable) {
        step.voltage_v = unknown;
    }
    if (starting_) {
        polarisation_.set_temperature(reading.temperature_c);
    }
    polarisation_.advance(step);

    const double moved = count_.count(step.rate * hours - reading.bled_ah / nominal_ah_, hours);
    hysteresis_ = std::clamp(hysteresis_ + moved * (1 / hysteresis_charge), -1.0, 1.0);
    window_.seconds += seconds;
    window_.moved += moved;
    if (is_known(step.voltage_v)) {
        gather(reading, seconds);
    }
    if (correction_is_due()) {
        correct(reading);
    }
}

void ChargeFilter::gather(const PackReading& reading, double seconds) {
    const double weight = std::max(seconds, 0.001);
    const double added_v = overpotential_v();
    window_.weight += weight;
    window_.moved_sum += weight * window_.moved;
    window_.open_sum_v += weight * (reading.typical_v - added_v);
    for (std::size_t i = 0; i < Polarisation::branch_count; ++i) {
        window_.rate_sums[i] += weight * polarisation_.rates()[i];
    }
    // Unknown until there are two, because std::min and std::max keep their first argument.
    const double highest_v = reading.highest.voltage_v - added_v;
    const double lowest_v = reading.lowest.voltage_v - added_v;
    highest_v_ = std::min(last_highest_v_, highest_v);
    lowest_v_ = std::max(last_lowest_v_, lowest_v);
    last_highest_v_ = highest_v;
    last_lowest_v_ = lowest_v;
}

bool ChargeFilter::correction_is_due() const {
    // A charger may stop moments after the first cell reaches its knee.
    const bool urgent = search_ || (highest_v_ > knee_v_ && window_.moved > 0.0005);
    return starting_ || window_.seconds >= (urgent ? urgent_window_s : window_s) ||
           std::abs(window_.moved) >= window_charge;
}

void ChargeFilter::correct(const PackReading& reading) {
    count_.spread();
    if (search_) {
        search_->move(window_.moved);
        searched_s_ += window_.seconds;
    }
    hysteresis_doubt_ =
        std::max(0.0, hysteresis_doubt_ - std::abs(window_.moved) / (2 * hysteresis_charge));
    if (window_.weight > 0) {
        if (!is_known(state_of_charge())) {
            start_search({1, 0.01}, chance_of_full_start, 10);
        }
        const OpenVoltage open = open_voltage();
        const OpenVoltage::Range range = open.range(curve_);
        const Sighting sighting = best_sighting(reading, open, range);
        const double novelty = std::min(1.0, std::abs(window_.moved) / error_persists_charge +
                                                 window_.seconds / error_persists_s);
        if (search_) {
            search(open, sighting, novelty);
        } else {
            const double margin = 2 * open.shift(state_of_charge()) + std::abs(window_.moved);
            track({range.low - margin, range.high + margin}, sighting, novelty);
        }
        starting_ = false;
        const double charge = state_of_charge();
        slope_v_ = (curve_.voltage_v(charge + 0.01) - curve_.voltage_v(charge - 0.01)) / 0.02;
    }
    polarisation_.set_temperature(reading.temperature_c);
    window_ = {};
}

OpenVoltage ChargeFilter::open_voltage() const {
    Polarisation::Branches rates = window_.rate_sums;
    for (double& rate : rates) {
        rate /= window_.weight;
    }
    const double load_v = polarisation_.error_v(rates);
    const double branch_v = 0.012 * hysteresis_doubt_;
    return {
        .voltage_v = window_.open_sum_v / window_.weight,
        .error_v = std::sqrt(curve_error_v * curve_error_v + load_v * load_v + branch_v * branch_v),
        .branch = hysteresis_,
        .strain = polarisation_.strain()};
}

/// From the typical cell, or from an extreme one that has reached a knee before it.
Sighting ChargeFilter::best_sighting(const PackReading& reading, const OpenVoltage& open,
                                     const OpenVoltage::Range& range) const {
    Sighting best = open.sighting(range);
    best.state_of_charge += window_.moved - window_.moved_sum / window_.weight;
    const auto consider = [&](const PackReading::Extreme& cell, double open_v) {
        OpenVoltage own = open;
        own.voltage_v = open_v;
        own.error_v = std::hypot(curve_error_v, polarisation_.error_v(polarisation_.rates()));
        const Sighting seen = own.sighting(own.range(curve_));
        const double error = std::hypot(seen.error, cell.lead_uncertainty);
        if (error < best.error / 2) {
            best = {seen.state_of_charge - cell.lead, error};
        }
    };
    if (highest_v_ > knee_v_ && reading.highest.voltage_v > reading.typical_v) {
        consider(reading.highest, highest_v_);
    }
    if (lowest_v_ < open.voltage_v - 2 * curve_error_v &&
        reading.lowest.voltage_v < reading.typical_v) {
        consider(reading.lowest, lowest_v_);
    }
    return best;
}

void ChargeFilter::search(const OpenVoltage& open, const Sighting& sighting, double novelty) {
    search_->weigh(curve_, open, novelty);
    Sighting best = search_->best();
    best.error = std::hypot(best.error, count_.offset_error() * searched_s_ / 3600 / 2);
    count_.place(best);
    if (sighting.error < best.error / 2) {
        count_.correct(sighting, novelty);
    }
    if (count_.error() < found_error || searched_s_ > longest_search_s) {
        search_.reset();
    }
}

void ChargeFilter::track(const OpenVoltage::Range& range, const Sighting& sighting,
                         double novelty) {
    const double charge = count_.means().state_of_charge;
    const bool sharp = sighting.error < vaguest_sighting;
    const Sighting seen =
        sharp ? sighting
              : Sighting{std::clamp(charge, range.low, range.high), vaguest_sighting / 2};
    const double miss = std::abs(seen.state_of_charge - charge);
    if (miss > 3 * std::hypot(count_.error(), seen.error)) {
        if (++contradictions_ < 3) {
            return;
        }
        count_.doubt(miss);
        if (!sharp) {
            start_search({state_of_charge(), found_error}, 0.01, 10);
            return;
        }
    }
    contradictions_ = 0;
    if (sharp) {
        count_.correct(seen, novelty);
    } else if (miss > 0) {
        count_.confine(seen.state_of_charge);
    }
}

void ChargeFilter::start_search(const Sighting& favourite, double probability, double spread) {
    search_.emplace(favourite, probability, spread);
    searched_s_ = 0;
    contradictions_ = 0;
}

void ChargeFilter::skip(std::optional<Duration> gap) {
    const bool is_timed = gap && *gap >= Duration::zero();
    const double spread = is_timed ? std::min(1.0, usual_gap_rate * to_hours(*gap)) : 1;
    count_.spread();
    const Sighting before{state_of_charge(), std::min(count_.error(), lost_error)};
    count_.widen(spread);
    if (is_known(before.state_of_charge) && spread > lost_error) {
        start_search(before, chance_of_idle_gap, std::hypot(spread, count_.error()));
    } else if (search_) {
        search_->move(window_.moved);
    }
    hysteresis_doubt_ = std::min(1.0, hysteresis_doubt_ + spread / hysteresis_charge);
    polarisation_.interrupt();
    window_ = {};
    last_highest_v_ = last_lowest_v_ = unknown;
    starting_ = true;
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
    return count_.gain_error() < 0.025;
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
               .drop_variances = {variances.begin(), variances.end()}};
    return memory_;
}

bool ChargeFilter::restore(const Memory& memory) {
    ChargeFilter restored(curve_, nominal_ah_);
    const ChargeCount::Means means{.state_of_charge = memory.state_of_charge,
                                   .offset_rate = memory.current_offset_a / nominal_ah_,
                                   .gain = nominal_ah_ / memory.capacity_ah};
    const bool is_possible = std::abs(memory.hysteresis) <= 1 &&
                             restored.count_.restore(means, memory.covariances) &&
                             restored.polarisation_.restore(memory.drops_v, memory.drop_variances);
    if (!is_possible) {
        return false;
    }
    restored.hysteresis_ = memory.hysteresis;
    restored.hysteresis_doubt_ = is_known(memory.state_of_charge) ? 0 : 1;
    *this = std::move(restored);
    return true;
}

}  // namespace cellkeeper
