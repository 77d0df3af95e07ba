#include "estimate/excess.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace cellkeeper {
namespace {

constexpr double lead_deviations = 1;

// A bleeder's gain is the charge by which the cell moved, over the charge that was bled.
constexpr double least_useful_gain = 0.35;
constexpr double restored_gain = 0.6;
constexpr double odd_gain = 0.45;

constexpr double odd_drift_per_day = 0.015 / 30;

constexpr double well_ahead = 0.003;
/// An active balancer holds the cells within about this much, and undoes any bleeding.
constexpr double held_within = 0.005;

/// One that balances by voltage can leave flat-curved cells this far apart.
constexpr double drifted_apart = 0.025;
/// No working active balancer lets a cell fall this far behind.
constexpr double left_behind = 0.05;

constexpr CellFilter::Row pack_gain_error{0, 0, 0, 0, 1};

double gain_of(const CellRecord& cell) {
    return 1 + cell.filter.mean(CellFilter::gain_error);
}

bool has_no_effect(const CellRecord& cell, const CellFilter::Row& gain_error) {
    const double deviation = std::sqrt(cell.filter.variance(gain_error));
    return 1 + cell.filter.mean(gain_error) + 2 * deviation < least_useful_gain;
}

/// While bleeding a cell has no effect, its margin is wider: it is bled only if its lead grows.
double margin_of(const CellRecord& cell, const CellFilter::Row& gain_error) {
    return cell.margin(lead_deviations) + (has_no_effect(cell, gain_error) ? held_within : 0);
}

}  // namespace

void check_bleeder(CellRecord& cell, double bled) {
    const bool is_ahead = cell.standing == Standing::at_least || cell.lead() > well_ahead;
    if (gain_of(cell) > restored_gain || (!is_ahead && !cell.ignores_bleeding())) {
        cell.futile_bled = 0;
    } else if (has_no_effect(cell, CellFilter::gain_error)) {
        cell.futile_bled = std::min(cell.futile_bled + bled, CellRecord::futile_bled_to_fail);
    }
}

bool seem_actively_balanced(std::span<const CellRecord> cells) {
    const auto is_odd = [](const CellRecord& cell) {
        const double sure_drift = std::abs(cell.filter.mean(CellFilter::drift)) -
                                  2 * cell.filter.deviation(CellFilter::drift);
        return gain_of(cell) < odd_gain || sure_drift > odd_drift_per_day;
    };
    return std::ranges::count_if(cells, is_odd) > 2 + std::ssize(cells) / 24;
}

bool have_drifted_apart(std::span<const CellRecord> cells) {
    const auto least_lead = [](const CellRecord& cell) { return cell.lead() - cell.margin(2); };
    const auto most_lead = [](const CellRecord& cell) { return cell.lead() + cell.margin(2); };
    return least_lead(*std::ranges::max_element(cells, {}, least_lead)) -
               most_lead(*std::ranges::min_element(cells, {}, most_lead)) >
           drifted_apart;
}

bool one_is_left_behind(std::span<const CellRecord> cells) {
    return std::ranges::any_of(
        cells, [](const CellRecord& cell) { return cell.lead() + cell.margin(2) < -left_behind; });
}

void justify_excesses(std::span<CellRecord> cells) {
    // If the last full charge left some cells on the plateau, the last cell to fill is one of
    // those, whatever has been estimated since.
    const bool some_stayed = std::ranges::any_of(cells, &CellRecord::stayed_on_plateau);
    double last_lead = std::numeric_limits<double>::max();
    double stuck_lead = std::numeric_limits<double>::lowest();
    for (const CellRecord& cell : cells) {
        if (!some_stayed || cell.stayed_on_plateau()) {
            last_lead = std::min(last_lead, cell.lead() + margin_of(cell, pack_gain_error));
        }
        if (cell.ignores_bleeding()) {
            stuck_lead = std::max(stuck_lead, cell.lead() - cell.margin(lead_deviations));
        }
    }
    for (CellRecord& cell : cells) {
        // A cell that cannot be bled ends every charge, however low the others are brought.
        const double level = cell.ignores_bleeding() ? last_lead : std::max(last_lead, stuck_lead);
        cell.excess = std::max(0.0, cell.lead() - margin_of(cell, CellFilter::gain_error) - level);
    }
}

}  // namespace cellkeeper
