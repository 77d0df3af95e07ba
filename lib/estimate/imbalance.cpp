#include "estimate/imbalance.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "estimate/excess.hpp"
#include "estimate/median.hpp"
#include "estimate/profile_fit.hpp"

namespace cellkeeper {
namespace {

constexpr Duration update_interval = 10min;
constexpr double assumed_gap_days = 7;
constexpr double longest_gap_days = 365;

// How fast a cell may be bled while no full charge confirms it.
constexpr double usual_allowance_per_day = 0.02 / 30;
constexpr double allowance_per_day_with_leak = 0.06 / 30;
/// A cell that ignores bleeding gets this much now and then, in case that has changed.
constexpr double probe = 0.003;
constexpr double days_between_probes = 30;
constexpr double longest_giving_way_days = 90;
constexpr double most_confirmed = 0.05;

constexpr double bias_per_doubt = 0.7;
/// Without a full charge for so long, a lead rests on the profile alone.
constexpr double knee_fades_in_days = 15;

// The margin for differences of curve and channel keeps a level pack from being bled. A pack that
// has needed bleeding is not level anyway, so its margin shrinks to this share.
constexpr double kept_share_of_doubt = 0.3;
constexpr double bled_to_trust_the_knee = 0.01;   ///< from the median cell
constexpr double bled_to_trust_profiles = 0.012;  ///< from any cell
constexpr double first_profile_doubts = 3.0;

/// A profile follows a cell that is this far behind only roughly.
constexpr double far_behind = 0.02;
constexpr double unseen_share_when_far_behind = 0.3;

double days_in(Duration duration) {
    return to_hours(duration) / 24;
}

/// Enters what has been bled. Only differences between cells count.
void book_bled(std::span<CellRecord> cells) {
    auto bled = values_of(cells, &CellRecord::unbooked_bled);
    const double median = median_of(bled);
    for (CellRecord& cell : cells) {
        const double own = std::exchange(cell.unbooked_bled, 0);
        cell.filter.take_bled(own, median);
        cell.total_bled += own;
        check_bleeder(cell, own);
        if (cell.stayed_on_plateau() || cell.lead() < -far_behind) {
            cell.unreviewed_loss -= unseen_share_when_far_behind * std::max(0.0, median - own);
        }
    }
}

}  // namespace

Imbalance::Imbalance(const OcvCurve& curve, double knee_v, std::size_t cell_count)
    : curve_(curve),
      cells_(cell_count),
      knee_(curve.is_flat() ? std::optional<KneeWatch>(knee_v) : std::nullopt),
      profiles_(curve, knee_v, cell_count),
      leaks_(curve.is_flat()) {}

void Imbalance::take_bled(std::size_t cell, double charge) {
    CellRecord& record = cells_[cell];
    record.unbooked_bled += charge;
    record.excess = std::max(0.0, record.excess - charge);
    record.allowance = std::max(0.0, record.allowance - charge);
    // Only a jump of the clock can book half a capacity at once. Keeping that would make every
    // other cell look ahead.
    if (record.unbooked_bled > 0.5) {
        forget_cell(cell);
    }
}

void Imbalance::forget_cell(std::size_t cell) {
    cells_[cell] = {.filter = CellFilter::after_a_change()};
    profiles_.forget_cell(cell);
    if (knee_) {
        knee_->forget();
    }
    fit_profiles();
    conclude();
}

bool Imbalance::observe(const CellsReading& reading) {
    pending_ += reading.elapsed;
    leaks_.note_temperature(reading.temperature_c, days_in(reading.elapsed));
    if (cells_.size() < 2) {
        return false;
    }
    const auto profile_clues = profiles_.observe(reading);
    const auto knee_clues = knee_ ? knee_->observe(reading) : std::span<const Clue>();
    if (profile_clues.empty() && knee_clues.empty() && pending_ < update_interval) {
        return false;
    }
    catch_up();
    if (!profile_clues.empty()) {
        learn_from_profiles(profile_clues);
    }
    if (!knee_clues.empty()) {
        weigh_knee_clues(knee_clues, cells_, knee_scatter_);
    }
    if (!profile_clues.empty() || !knee_clues.empty()) {
        recentre();
        fit_profiles();
    }
    if (!knee_clues.empty()) {
        confirm_allowances();
    }
    conclude();
    return true;
}

void Imbalance::skip(std::optional<Duration> gap) {
    profiles_.interrupt();
    if (knee_) {
        knee_->forget();
    }
    book_bled(cells_);
    for (std::size_t index = 0; index < cells_.size(); ++index) {
        CellRecord& cell = cells_[index];
        CellFilter& filter = cell.filter;
        if (gap) {
            const double days = std::clamp(days_in(*gap), 0.0, longest_gap_days);
            filter.age(days, bias_per_doubt * profiles_.doubt(index));
            cell.days_since_knee += days;
        } else {
            const double drift =
                squared(filter.mean(CellFilter::drift)) + filter.variance(CellFilter::drift);
            filter.widen(CellFilter::lead, drift * squared(assumed_gap_days));
        }
    }
    conclude();
}

void Imbalance::catch_up() {
    const double days = days_in(std::exchange(pending_, {}));
    book_bled(cells_);
    for (std::size_t index = 0; index < cells_.size(); ++index) {
        CellRecord& cell = cells_[index];
        const double bias = bias_per_doubt * profiles_.doubt(index);
        cell.filter.age(days, bias);
        cell.unreviewed_loss -= days * cell.filter.mean(CellFilter::drift);
        cell.days_since_knee += days;
        cell.days_since_clue += days;
    }
    if (one_is_left_behind(cells_)) {
        days_to_give_way_ = 0;
    } else if (seem_actively_balanced(cells_)) {
        days_to_give_way_ = longest_giving_way_days;
    } else {
        days_to_give_way_ = std::max(0.0, days_to_give_way_ - days);
    }
    renew_allowances(days);
    leaks_.review(cells_, days);
    if (has_other_balancer()) {
        for (CellRecord& cell : cells_) {
            cell.is_leaking = false;
            cell.leaked = cell.futile_bled = 0;
        }
    }
}

/// The suspicion may be wrong, and only bleeding can show that. So it resumes if the cells drift.
bool Imbalance::leaves_it_to_other_balancer() const {
    return has_other_balancer() && !have_drifted_apart(cells_);
}

void Imbalance::renew_allowances(double days) {
    const bool one_falls_behind = std::ranges::any_of(cells_, [](const CellRecord& cell) {
        return cell.leaked > 0.002 || cell.is_leaking || cell.lead() < -far_behind;
    });
    const bool leaves_it = leaves_it_to_other_balancer();
    for (CellRecord& cell : cells_) {
        if (cell.ignores_bleeding() || leaves_it) {
            cell.allowance = std::min(cell.allowance + days * probe / days_between_probes, probe);
        } else if (!knee_) {
            cell.allowance = 1;  // a sloped curve confirms a lead wherever the charge is
        } else if (cell.allowance < CellRecord::unconfirmed_allowance) {
            cell.allowance +=
                days * (one_falls_behind ? allowance_per_day_with_leak : usual_allowance_per_day);
        }
    }
}

/// After a full charge, a cell that reached the knee may lose all the lead that it showed there.
void Imbalance::confirm_allowances() {
    const double last = std::ranges::min(cells_, {}, &CellRecord::lead).lead();
    const bool leaves_it = leaves_it_to_other_balancer();
    for (CellRecord& cell : cells_) {
        if (cell.standing != Standing::at_most && !cell.ignores_bleeding() && !leaves_it) {
            cell.allowance =
                std::min(cell.lead() - last, most_confirmed) + CellRecord::unconfirmed_allowance;
        }
    }
}

void Imbalance::learn_from_profiles(std::span<const Clue> clues) {
    const CellSet jumped = weigh_profile_clues(clues, cells_, profile_scatter_);
    for (std::size_t cell = 0; cell < cells_.size(); ++cell) {
        if (!cells_[cell].filter.is_possible()) {
            forget_cell(cell);
        } else if (jumped.contains(cell)) {
            // It may have been replaced or charged by hand, or only have run into a knee.
            cells_[cell].filter.restart_position();
            cells_[cell].standing =
                cells_[cell].stayed_on_plateau() ? Standing::at_most : Standing::unseen;
            profiles_.forget_cell(cell);
        }
    }
    const auto positions = values_of(cells_, [](const CellRecord& cell) {
        return cell.filter.mean(CellFilter::position) + cell.filter.mean(CellFilter::profile_bias);
    });
    profiles_.close_period(positions);
}

void Imbalance::recentre() {
    for (const auto quantity : {CellFilter::lead, CellFilter::drift}) {
        auto means =
            values_of(cells_, [&](const CellRecord& cell) { return cell.filter.mean(quantity); });
        const double median = median_of(means);
        for (CellRecord& cell : cells_) {
            if (quantity == CellFilter::lead) {
                cell.filter.revise_lead(-median);
            } else {
                cell.filter.shift(quantity, -median);
            }
        }
    }
}

void Imbalance::fit_profiles() {
    std::vector<ProfileFit> fits;
    for (std::size_t index = 0; index < cells_.size(); ++index) {
        const CellRecord& cell = cells_[index];
        fits.push_back(fit_profile(curve_, profiles_.of(index),
                                   cell.filter.mean(CellFilter::profile_offset),
                                   cell.standing == Standing::measured));
    }
    const std::vector<double> leads = credible_leads(curve_, fits);
    known_ = true;
    for (std::size_t index = 0; index < cells_.size(); ++index) {
        CellRecord& cell = cells_[index];
        const bool contradicts_knee = cell.standing == Standing::measured ||
                                      (cell.standing == Standing::at_most && leads[index] > 0) ||
                                      (cell.standing == Standing::at_least && leads[index] < 0);
        if (!is_known(fits[index].error) && cell.standing == Standing::unseen) {
            // The profile no longer shows this lead, but bleeding may already have acted on it. So
            // move it into the filter.
            cell.filter.revise_lead(cell.credible_lead);
        }
        cell.credible_lead = contradicts_knee ? 0 : leads[index];
        if (is_known(fits[index].capacity)) {
            cell.capacity = std::clamp(fits[index].capacity, -0.7, 0.7);
        }
        known_ =
            known_ && (knee_ ? cell.standing == Standing::measured : is_known(fits[index].error));
    }
}

void Imbalance::conclude() {
    auto bled = values_of(cells_, &CellRecord::total_bled);
    const double knee_share = std::lerp(1.0, kept_share_of_doubt,
                                        std::min(1.0, median_of(bled) / bled_to_trust_the_knee));
    const double profile_trust = 2 * std::ranges::max(bled) / bled_to_trust_profiles - 1;
    const double profile_share = std::lerp(knee_ ? first_profile_doubts : 1, kept_share_of_doubt,
                                           std::clamp(profile_trust, 0.0, 1.0));
    for (std::size_t index = 0; index < cells_.size(); ++index) {
        CellRecord& cell = cells_[index];
        const double faded =
            cell.standing == Standing::unseen
                ? 1
                : std::clamp((cell.days_since_knee - 1) / knee_fades_in_days, 0.0, 1.0);
        cell.doubt =
            std::max(knee_share * cell.knee_doubt, profile_share * faded * profiles_.doubt(index));
    }
    justify_excesses(cells_);
}

ImbalanceMemory Imbalance::memory() const {
    std::vector<CellRecord> cells = cells_;
    book_bled(cells);
    ImbalanceMemory memory = ImbalanceMemory::of(cells);
    memory.profiles = profiles_.memory();
    memory.days_to_give_way = days_to_give_way_;
    return memory;
}

bool Imbalance::restore(const ImbalanceMemory& memory) {
    auto cells = memory.records(cells_.size());
    const bool is_possible =
        cells && memory.days_to_give_way >= 0 && memory.days_to_give_way <= longest_giving_way_days;
    if (!is_possible || !profiles_.restore(memory.profiles)) {
        return false;
    }
    cells_ = std::move(*cells);
    days_to_give_way_ = memory.days_to_give_way;
    fit_profiles();
    conclude();
    return true;
}

}  // namespace cellkeeper
