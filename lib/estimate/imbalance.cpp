#include "estimate/imbalance.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "estimate/median.hpp"

namespace cellkeeper {
namespace {

constexpr Duration update_interval = 10min;
constexpr double assumed_gap_days = 7;
constexpr double longest_gap_days = 365;

/// A switch's resistance is only known so well.
constexpr double bleed_error = 0.15;
constexpr double outlier_deviations = 4;
constexpr double new_drift_per_day = 0.003 / 30;

/// On a flat curve, a full charge will settle any doubt, so it pays to wait for one. On a sloped
/// one the doubt is the channels' offsets, which no waiting removes.
constexpr double lead_deviations_if_flat = 1.75;
constexpr double lead_deviations_if_sloped = 0.75;
constexpr double drift_deviations = 3;
constexpr double not_worth_bleeding = 0.0002;
constexpr double known_within = 0.005;

double days_in(Duration duration) {
    return to_hours(duration) / 24;
}

/// The cell that is lowest even at its best.
const CellFilter& surely_lowest(std::span<const CellFilter> cells, CellFilter::Quantity quantity,
                                double deviations) {
    return *std::ranges::min_element(cells, {}, [&](const CellFilter& cell) {
        return cell.mean(quantity) + deviations * std::sqrt(cell.variance(quantity));
    });
}

double margin_over(const CellFilter& cell, const CellFilter& other, CellFilter::Quantity quantity,
                   double deviations) {
    return cell.mean(quantity) - other.mean(quantity) -
           deviations * std::sqrt(cell.variance(quantity) + other.variance(quantity));
}

}  // namespace

Imbalance::Imbalance(const OcvCurve& curve, double knee_v, std::size_t cell_count)
    : cells_(cell_count),
      knee_(curve.is_flat() ? std::optional<KneeWatch>(knee_v) : std::nullopt),
      slopes_(curve, knee_v, cell_count),
      unchecked_bled_(cell_count),
      drift_debts_(cell_count),
      excesses_(cell_count),
      scratch_(cell_count) {}

void Imbalance::take_bled(std::size_t cell, double charge) {
    const double before = std::exchange(unchecked_bled_[cell], unchecked_bled_[cell] + charge);
    cells_[cell].shift(CellFilter::lead, -charge);
    cells_[cell].widen(CellFilter::lead,
                       squared(bleed_error) * (squared(unchecked_bled_[cell]) - squared(before)));
    drift_debts_[cell] = std::max(0.0, drift_debts_[cell] - charge);
    excesses_[cell] = std::max(0.0, excesses_[cell] - charge);
    // Only a jump of the clock books so much. Kept, it would make every other cell look ahead.
    if (!cells_[cell].is_possible()) {
        cells_[cell] = {};
        unchecked_bled_[cell] = 0;
    }
}

bool Imbalance::observe(const CellsReading& reading) {
    if (cells_.size() < 2) {
        return false;
    }
    pending_ += reading.elapsed;
    const auto slope_clues = slopes_.observe(reading, cells_);
    const auto knee_clues = knee_ ? knee_->observe(reading, cells_) : std::span<const Clue>();
    if (slope_clues.empty() && knee_clues.empty() && pending_ < update_interval) {
        return false;
    }
    catch_up();
    learn(slope_clues);
    learn(knee_clues);
    recentre();
    justify_excesses();
    return true;
}

void Imbalance::skip(std::optional<Duration> gap) {
    slopes_.forget();
    if (knee_) {
        knee_->forget();
    }
    for (CellFilter& cell : cells_) {
        if (gap) {
            cell.age(std::clamp(days_in(*gap), 0.0, longest_gap_days));
        } else {
            const double drift =
                squared(cell.mean(CellFilter::drift)) + cell.variance(CellFilter::drift);
            cell.widen(CellFilter::lead, drift * squared(assumed_gap_days));
        }
    }
    justify_excesses();
}

void Imbalance::catch_up() {
    const double days = days_in(std::exchange(pending_, {}));
    for (CellFilter& cell : cells_) {
        cell.age(days);
    }
    run_up_debts(days);
}

void Imbalance::learn(std::span<const Clue> clues) {
    if (std::ranges::all_of(clues, &Clue::is_upper_bound)) {
        return;  // with nothing to measure the bounds from
    }
    const Common common = common_part_of(clues);
    for (std::size_t index = 0; index < cells_.size(); ++index) {
        const Clue& clue = clues[index];
        CellFilter& cell = cells_[index];
        if (clue.is_upper_bound) {
            // The measured cells are the reference from now on, so their doubt becomes this one's.
            cell.widen(CellFilter::lead, common.variance);
            cell.cap_lead(clue.value - common.value);
            continue;
        }
        const double surprise = clue.value - common.value - cell.mean(clue.weights);
        const double sensitivity = clue.weights[CellFilter::lead];
        if (sensitivity > 0 &&
            squared(surprise) >
                squared(outlier_deviations) * (cell.variance(clue.weights) + clue.variance)) {
            // A cell was swapped, charged by hand, or has begun to leak.
            cell.widen(CellFilter::lead, squared(surprise / sensitivity));
            cell.widen(CellFilter::drift, squared(new_drift_per_day));
        }
        const double before = cell.variance(CellFilter::lead);
        cell.correct(clue.weights, surprise, clue.variance);
        unchecked_bled_[index] *= cell.variance(CellFilter::lead) / before;
    }
}

/// A weighted mean in which outliers count for less with each pass.
Imbalance::Common Imbalance::common_part_of(std::span<const Clue> clues) const {
    Common common;
    for (const bool first_pass : {true, false, false}) {
        double weights = 0;
        double sum = 0;
        for (std::size_t index = 0; index < cells_.size(); ++index) {
            const Clue& clue = clues[index];
            if (!clue.is_upper_bound) {
                const double residual = clue.value - cells_[index].mean(clue.weights);
                const double weight =
                    1 / (cells_[index].variance(clue.weights) + clue.variance +
                         (first_pass ? 0 : squared((residual - common.value) / 2)));
                weights += weight;
                sum += weight * residual;
            }
        }
        common = {sum / weights, 1 / weights};
    }
    return common;
}

void Imbalance::recentre() {
    for (const auto quantity : {CellFilter::lead, CellFilter::drift, CellFilter::capacity}) {
        std::ranges::transform(cells_, scratch_.begin(),
                               [&](const CellFilter& cell) { return cell.mean(quantity); });
        const double median = median_of(scratch_);
        for (CellFilter& cell : cells_) {
            cell.shift(quantity, -median);
        }
    }
}

void Imbalance::run_up_debts(double days) {
    const CellFilter& fastest_falling = surely_lowest(cells_, CellFilter::drift, drift_deviations);
    for (std::size_t index = 0; index < cells_.size(); ++index) {
        if (margin_over(cells_[index], fastest_falling, CellFilter::drift, drift_deviations) > 0) {
            drift_debts_[index] +=
                days * margin_over(cells_[index], fastest_falling, CellFilter::drift, 1);
        }
    }
}

void Imbalance::justify_excesses() {
    const double lead_deviations = knee_ ? lead_deviations_if_flat : lead_deviations_if_sloped;
    const CellFilter& last = surely_lowest(cells_, CellFilter::lead, lead_deviations);
    const CellFilter& likely_last = surely_lowest(cells_, CellFilter::lead, 0);
    known_ = true;
    for (std::size_t index = 0; index < cells_.size(); ++index) {
        const CellFilter& cell = cells_[index];
        drift_debts_[index] =
            std::min(drift_debts_[index], margin_over(cell, likely_last, CellFilter::lead, 0));
        const double certain = margin_over(cell, last, CellFilter::lead, lead_deviations);
        excesses_[index] =
            std::max(0.0, std::max(certain, drift_debts_[index]) - not_worth_bleeding);
        known_ = known_ && cell.variance(CellFilter::lead) < squared(known_within);
    }
}

ImbalanceMemory Imbalance::memory() const {
    ImbalanceMemory memory{
        .means = std::vector<double>(cells_.size() * CellFilter::quantities),
        .covariances = std::vector<double>(cells_.size() * CellFilter::covariance_terms),
        .drift_debts = drift_debts_};
    for (std::size_t index = 0; index < cells_.size(); ++index) {
        // One impossible cell would cost the whole state at the next start.
        (cells_[index].is_possible() ? cells_[index] : CellFilter())
            .save(std::span(memory.means).subspan(index * CellFilter::quantities),
                  std::span(memory.covariances).subspan(index * CellFilter::covariance_terms));
    }
    return memory;
}

bool Imbalance::restore(const ImbalanceMemory& memory) {
    std::vector<CellFilter> cells(cells_.size());
    if (memory.means.size() != cells.size() * CellFilter::quantities ||
        memory.covariances.size() != cells.size() * CellFilter::covariance_terms ||
        memory.drift_debts.size() != cells.size() ||
        !std::ranges::all_of(memory.drift_debts,
                             [](double debt) { return debt >= 0 && debt <= 4; })) {
        return false;
    }
    for (std::size_t index = 0; index < cells.size(); ++index) {
        if (!cells[index].load(
                std::span(memory.means)
                    .subspan(index * CellFilter::quantities, CellFilter::quantities),
                std::span(memory.covariances).subspan(index * CellFilter::covariance_terms))) {
            return false;
        }
    }
    cells_ = std::move(cells);
    drift_debts_ = memory.drift_debts;
    justify_excesses();
    return true;
}

}  // namespace cellkeeper
