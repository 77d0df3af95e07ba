#include "estimate/leak_watch.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "estimate/median.hpp"

namespace cellkeeper {
namespace {

// Charges are shares of the capacity.
constexpr double least_leak_per_day = 0.01 / 30;
/// Above this temperature sound cells differ more, so the limit for a leak rises.
constexpr double mild_c = 25;
constexpr double limit_doubles_in_k = 13;
constexpr double recent_days = 15;
constexpr double leak_deviations = 2.5;
constexpr double leak_ends_at_share = 0.6;
/// A leak is sure if its rate, less two standard deviations, exceeds this share of the limit.
constexpr double sure_share = 0.85;

constexpr double telling_loss = 0.008;
/// A sound cell may lose this share of the limit without the loss being counted.
constexpr double sound_share = 0.75;
/// Caps the loss that is counted in a day, so that a sudden loss does not look like a leak.
constexpr double most_loss_per_day = 0.001;
constexpr double most_carried_loss = 0.003;
/// A loss that is seen only on the plateau is less certain, and counts for this share.
constexpr double plateau_weight = 0.6;
constexpr double fresh_days = 3;

constexpr double pause_days = 8;
constexpr double days_between_pauses = 40;

}  // namespace

void LeakWatch::note_temperature(double temperature_c, double days) {
    if (is_known(temperature_c)) {
        recent_c_ = is_known(recent_c_)
                        ? std::lerp(recent_c_, temperature_c, days / (days + recent_days))
                        : temperature_c;
    }
}

void LeakWatch::add_up_loss(CellRecord& cell, double median_loss, double days,
                            double limit_per_day) const {
    const double loss = std::exchange(cell.unreviewed_loss, 0) - median_loss;
    if (cell.days_since_clue > fresh_days) {
        return;
    }
    const bool seen_at_knee =
        cell.standing == Standing::measured && cell.days_since_knee < fresh_days;
    const double weight = seen_at_knee || !curve_is_flat_ ? 1 : plateau_weight;
    const double uncut = loss - sound_share * limit_per_day * days;
    const double most_change = weight * most_loss_per_day * days;
    const double counted = std::clamp(uncut, -most_change, most_change);
    cell.unreviewed_loss = std::clamp(uncut - counted, -most_carried_loss, most_carried_loss);
    cell.leaked = std::clamp(cell.leaked + weight * counted, 0.0, 2 * telling_loss);
}

void LeakWatch::review(std::span<CellRecord> cells, double days) {
    // Review whole days only. Clues come daily, and each corrects the drift predicted before it.
    unreviewed_days_ += days;
    if (unreviewed_days_ < 1) {
        return;
    }
    days = std::exchange(unreviewed_days_, 0);
    const Bulk drifts(values_of(
        cells, [](const CellRecord& cell) { return cell.filter.mean(CellFilter::drift); }));
    const double median_loss = Bulk(values_of(cells, &CellRecord::unreviewed_loss)).median;
    const double heat = std::exp2(std::fmax(0, recent_c_ - mild_c) / limit_doubles_in_k);
    const double limit = std::max(heat * least_leak_per_day, leak_deviations * drifts.deviation);

    bool is_undecided = false;
    for (CellRecord& cell : cells) {
        add_up_loss(cell, median_loss, days, limit);
        const double rate = drifts.median - cell.filter.mean(CellFilter::drift);
        if (cell.is_leaking) {
            cell.is_leaking = rate > leak_ends_at_share * limit;
        } else if (rate > limit && cell.leaked >= telling_loss / 2) {
            const bool is_sure =
                rate - 2 * cell.filter.deviation(CellFilter::drift) > sure_share * limit;
            cell.is_leaking = is_sure && cell.leaked >= telling_loss;
            is_undecided = is_undecided || !is_sure;
        }
    }
    needs_a_pause_ = is_undecided && std::fmod(undecided_days_, days_between_pauses) < pause_days;
    undecided_days_ = is_undecided ? undecided_days_ + days : 0;
}

}  // namespace cellkeeper
