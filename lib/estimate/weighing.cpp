#include "estimate/weighing.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "estimate/median.hpp"

namespace cellkeeper {
namespace {

constexpr double most_deviations = 3;
/// Two misses of `most_deviations` in a row take the running mean past the limit.
constexpr double miss_renewal = 0.3;
constexpr double believed_misses = 1.4;
constexpr double least_jump = 0.02;
constexpr double believed_share_of_profile_miss = 0.25;
/// For this long after a full charge, no single clue overrides the lead that it measured.
constexpr double trusted_knee_days = 3;

constexpr double scatter_renewal_power = 0.2;
constexpr double most_scatter = 8;
constexpr double knee_doubt_renewal = 0.3;

bool is_measurement(const Clue& clue) {
    return is_known(clue.value) && !clue.is_upper_bound;
}

/// One source's clues against what the filters expect.
class Comparison {
public:
    Comparison(std::span<const Clue> clues, std::span<CellRecord> cells,
               const CellFilter::Row& weights, ClueScatter& scatter)
        : clues_(clues), cells_(cells), weights_(weights), factor_(scatter.factor) {
        find_common_part();
        std::vector<double> misses;
        for (std::size_t cell = 0; cell < cells.size(); ++cell) {
            if (is_measurement(clues[cell])) {
                misses.push_back(std::abs(surprise(cell)) / std::sqrt(surprise_variance(cell)));
            }
        }
        if (misses.size() > 2) {
            const double ratio = std::clamp(1.5 * median_of(misses), 0.5, 4.0);
            scatter.factor =
                std::clamp(factor_ * std::pow(ratio, scatter_renewal_power), 1.0, most_scatter);
            factor_ = scatter.factor;
        }
    }

    /// The clue, less what all clues share and what was expected.
    [[nodiscard]] double surprise(std::size_t cell) const {
        return clues_[cell].value - common_ - cells_[cell].filter.mean(weights_);
    }

    /// Adds the surprise to the running mean, and says whether the misses now call for a change.
    bool keeps_missing(std::size_t cell, double& misses) const {
        const double miss = surprise(cell) / std::sqrt(surprise_variance(cell));
        misses += miss_renewal * (std::clamp(miss, -most_deviations, most_deviations) - misses);
        return std::abs(misses) > believed_misses && misses * miss > 0;
    }

    void correct(std::size_t cell) const {
        CellFilter& filter = cells_[cell].filter;
        const double doubted_variance =
            squared(surprise(cell) / most_deviations) - filter.variance(weights_);
        const double position = filter.mean(CellFilter::position);
        filter.correct(weights_, surprise(cell), std::max(noise_variance(cell), doubted_variance));
        cells_[cell].unreviewed_loss += position - filter.mean(CellFilter::position);
        cells_[cell].days_since_clue = 0;
    }

    [[nodiscard]] double common_part() const { return common_; }

private:
    [[nodiscard]] double noise_variance(std::size_t cell) const {
        return squared(factor_) * clues_[cell].variance;
    }
    [[nodiscard]] double surprise_variance(std::size_t cell) const {
        return cells_[cell].filter.variance(weights_) + noise_variance(cell);
    }

    /// A weighted mean that starts from the median, and in which outliers count for little.
    void find_common_part() {
        std::vector<double> surprises;
        for (std::size_t cell = 0; cell < cells_.size(); ++cell) {
            if (is_measurement(clues_[cell])) {
                surprises.push_back(surprise(cell));
            }
        }
        common_ = median_of(surprises);
        for (int pass = 0; pass < 2; ++pass) {
            double weights = 0;
            double sum = 0;
            for (std::size_t cell = 0; cell < cells_.size(); ++cell) {
                if (is_measurement(clues_[cell])) {
                    const double weight = 1 / (surprise_variance(cell) + squared(surprise(cell)));
                    weights += weight;
                    sum += weight * surprise(cell);
                }
            }
            common_ += sum / weights;
        }
    }

    std::span<const Clue> clues_;
    std::span<CellRecord> cells_;
    CellFilter::Row weights_;
    double factor_;
    double common_ = 0;
};

/// For a cell with a measured lead, a bound that agrees adds nothing. A bound that disagrees must
/// repeat before it is believed.
void weigh_upper_bound(CellRecord& cell, double surprise) {
    if (cell.standing != Standing::measured ||
        (surprise < 0 && (cell.days_since_knee > trusted_knee_days ||
                          std::exchange(cell.knee_misses, -believed_misses) <= -believed_misses))) {
        cell.filter.revise_lead(std::min(0.0, surprise));
        cell.standing = Standing::at_most;
        cell.days_since_knee = cell.knee_doubt = 0;
    }
}

}  // namespace

void weigh_knee_clues(std::span<const Clue> clues, std::span<CellRecord> cells,
                      ClueScatter& scatter) {
    const auto measured = static_cast<std::size_t>(std::ranges::count_if(clues, is_measurement));
    if (measured == 0) {
        return;
    }
    const bool most_are_measured = 2 * measured >= cells.size();
    for (std::size_t index = 0; index < cells.size(); ++index) {
        const bool keeps_its_lead =
            cells[index].standing == Standing::measured ||
            (cells[index].standing == Standing::at_least && !most_are_measured);
        if (is_measurement(clues[index]) && !keeps_its_lead) {
            cells[index].filter.release_lead();
        }
    }

    const Comparison comparison(clues, cells, CellFilter::at_the_knee, scatter);
    for (std::size_t index = 0; index < cells.size(); ++index) {
        CellRecord& cell = cells[index];
        const double surprise = comparison.surprise(index);
        if (clues[index].is_upper_bound) {
            weigh_upper_bound(cell, surprise);
            continue;
        }
        if (comparison.keeps_missing(index, cell.knee_misses)) {
            // Widen the profile's offset too, so that the profile stays independent evidence.
            cell.filter.doubt(surprise);
            cell.filter.widen(CellFilter::profile_offset, squared(surprise / 2));
            cell.knee_misses /= 2;
        }
        comparison.correct(index);
        const bool was_measured =
            cell.standing == Standing::measured || cell.standing == Standing::at_least;
        cell.knee_doubt =
            std::lerp(cell.knee_doubt, clues[index].doubt, was_measured ? knee_doubt_renewal : 1);
        cell.days_since_knee = 0;
        if (most_are_measured) {
            cell.standing = Standing::measured;
        } else if (cell.standing != Standing::measured) {
            cell.standing = Standing::at_least;
        }
    }
}

CellSet weigh_profile_clues(std::span<const Clue> clues, std::span<CellRecord> cells,
                            ClueScatter& scatter) {
    CellSet jumped;
    if (std::ranges::count_if(clues, is_measurement) < 2) {
        return jumped;
    }
    const Comparison comparison(clues, cells, CellFilter::in_the_profile, scatter);
    for (std::size_t index = 0; index < cells.size(); ++index) {
        CellRecord& cell = cells[index];
        if (!is_measurement(clues[index])) {
            continue;
        }
        const double surprise = comparison.surprise(index);
        if (comparison.keeps_missing(index, cell.profile_misses)) {
            cell.profile_misses /= 2;
            if (std::abs(surprise) > least_jump) {
                jumped.insert(index);
                continue;
            }
            // A recent full charge is better evidence, so blame the profile's offset.
            if (cell.standing == Standing::measured && cell.days_since_knee < trusted_knee_days) {
                cell.filter.widen(CellFilter::profile_offset, squared(surprise));
            } else {
                cell.filter.widen(CellFilter::profile_bias, squared(surprise));
                cell.filter.doubt(believed_share_of_profile_miss * surprise);
            }
        }
        comparison.correct(index);
    }
    // Shift every position by the clues' common part. Otherwise bands that were visited months
    // apart would have different zeros.
    for (CellRecord& cell : cells) {
        cell.filter.shift(CellFilter::profile_offset, comparison.common_part());
    }
    return jumped;
}

}  // namespace cellkeeper
