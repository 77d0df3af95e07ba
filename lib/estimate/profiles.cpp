#include "estimate/profiles.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "estimate/kalman.hpp"
#include "estimate/stored_values.hpp"

namespace cellkeeper {
namespace {

constexpr std::size_t band_count = VoltageBands::count;

/// What differs between a flat curve and a sloped one.
struct Habits {
    Duration period;  ///< a flat curve needs a whole day's charge and discharge
    double hours_per_weight;
    double usual_slope_v;  ///< where the curve tells of charge
};
constexpr Habits flat_habits{24h, 6, 0.35};
constexpr Habits sloped_habits{6h, 0.5, 0.8};
/// Periods start this short and double, so that a plain imbalance is soon seen.
constexpr Duration first_period = 30min;

constexpr double charge_per_weight = 0.02;
constexpr double most_weight = 2;
constexpr double least_weight = 0.05;
constexpr double remembered_visits = 80;
constexpr double largest_drop_error_v = 0.003;

// Errors that are new in each period: in a band, and along a whole branch.
constexpr double band_error_v = 0.0007;
constexpr double branch_error_v = 0.0006;
constexpr double lasting_error_v = 0.0006;
/// The bands move a little with the temperature and the current, so a rough profile errs more.
constexpr double error_per_roughness = 0.2;
constexpr double band_error_charge = 0.001;
/// A cell that lies far from the others is on another part of its curve, with another slope.
constexpr double error_per_distance = 0.1;

}  // namespace

Profiles::Profiles(const OcvCurve& curve, double knee_v, std::size_t cell_count)
    : flat_(curve.is_flat()),
      bands_(curve, knee_v),
      memory_{.visits = std::vector<double>(band_count),
              .distances_v = std::vector(cell_count * band_count, unknown),
              .positions = std::vector<double>(cell_count * band_count)},
      roughnesses_v_(cell_count),
      planned_length_(first_period),
      sums_v_(cell_count * band_count) {}

std::span<const Clue> Profiles::observe(const CellsReading& reading) {
    const Habits& habits = flat_ ? flat_habits : sloped_habits;
    length_ += reading.elapsed;
    unused_weight_ += std::abs(reading.moved) / charge_per_weight +
                      to_hours(reading.elapsed) / habits.hours_per_weight;
    const auto band = bands_.observe(reading);
    if (!band || reading.drop_error_v > largest_drop_error_v) {
        unused_weight_ = 0;
    } else if (!reading.open_v.empty()) {
        add(*band, reading);
    }

    clues_.clear();
    if (length_ >= planned_length_) {
        for (std::size_t cell = 0; cell < roughnesses_v_.size(); ++cell) {
            clues_.push_back(clue_for(cell));
        }
    }
    return clues_;
}

void Profiles::add(std::size_t band, const CellsReading& reading) {
    const double weight = std::min(1.0, std::exchange(unused_weight_, 0));
    weights_[band] += weight;
    noise_variances_[band] += squared(weight * reading.scatter_v);
    for (std::size_t cell = 0; cell < reading.open_v.size(); ++cell) {
        sums_v_[cell * band_count + band] +=
            weight * (reading.open_v[cell] - reading.typical_open_v);
    }
}

/// A least-squares fit of the profile's change to the slopes, in which each branch may also have
/// moved a little as a whole.
Clue Profiles::clue_for(std::size_t cell) const {
    const Habits& habits = flat_ ? flat_habits : sloped_habits;
    const View profile = of(cell);
    const double rough_variance = squared(error_per_roughness * roughnesses_v_[cell]);
    double information = 0;
    double evidence = 0;
    for (const std::size_t first : {std::size_t{0}, VoltageBands::per_branch}) {
        double precisions = 1 / (squared(branch_error_v) + rough_variance);
        double slopes = 0;
        double changes = 0;
        for (std::size_t band = first; band < first + VoltageBands::per_branch; ++band) {
            const double weight = weights_[band];
            const double distance_v = profile.distances_v[band];
            const auto own_band = bands_.band_beside(band, distance_v);
            if (weight < least_weight || !own_band) {
                continue;
            }
            const double slope_v = bands_.slope_v(*own_band);
            const double own_variance = squared(band_error_v) + rough_variance +
                                        squared(band_error_charge * slope_v) +
                                        squared(flat_ ? error_per_distance * distance_v : 0);
            const double precision = 1 / (own_variance / std::min(weight, most_weight) +
                                          noise_variances_[band] / squared(weight));
            const double change_v = sums_v_[cell * band_count + band] / weight -
                                    profile.distances_v[band] + slope_v * profile.positions[band];
            precisions += precision;
            slopes += precision * slope_v;
            changes += precision * change_v;
            information += precision * slope_v * slope_v;
            evidence += precision * slope_v * change_v;
        }
        information -= slopes * slopes / precisions;
        evidence -= slopes * changes / precisions;
    }
    if (information < 1 / squared(0.02)) {
        return {};
    }
    const double share_of_period = std::min(1.0, to_hours(length_) / to_hours(habits.period));
    return {.value = evidence / information, .variance = 1 / (information * share_of_period)};
}

void Profiles::close_period(std::span<const double> positions) {
    for (std::size_t band = 0; band < band_count; ++band) {
        if (weights_[band] < least_weight) {
            continue;
        }
        const double visit = std::min(1.0, weights_[band]);
        double& visits = memory_.visits[band];
        visits = std::min(visits + visit, remembered_visits);
        for (std::size_t cell = 0; cell < positions.size(); ++cell) {
            const std::size_t index = cell * band_count + band;
            const double distance_v = sums_v_[index] / weights_[band];
            double& usual_v = memory_.distances_v[index];
            const double renewal = is_known(usual_v) ? visit / visits : 1;
            usual_v = is_known(usual_v) ? std::lerp(usual_v, distance_v, renewal) : distance_v;
            memory_.positions[index] += renewal * (positions[cell] - memory_.positions[index]);
        }
    }
    for (std::size_t cell = 0; cell < positions.size(); ++cell) {
        measure_roughness(cell);
    }
    planned_length_ = std::min(2 * planned_length_, (flat_ ? flat_habits : sloped_habits).period);
    length_ = {};
    weights_ = noise_variances_ = {};
    std::ranges::fill(sums_v_, 0);
}

/// The root mean square of the steps from one band to the next, where both are often visited.
void Profiles::measure_roughness(std::size_t cell) {
    const View profile = of(cell);
    double squares = 0;
    double weights = 1;
    for (std::size_t band = 1; band < band_count; ++band) {
        const double step_v = profile.distances_v[band] - profile.distances_v[band - 1];
        if (band != VoltageBands::per_branch && is_known(step_v)) {
            const double weight = std::min(memory_.visits[band], memory_.visits[band - 1]);
            squares += weight * squared(step_v);
            weights += weight;
        }
    }
    roughnesses_v_[cell] = std::sqrt(squares / weights);
}

void Profiles::forget_cell(std::size_t cell) {
    std::ranges::fill(std::span(memory_.distances_v).subspan(cell * band_count, band_count),
                      unknown);
    // The period's sums are partly the old cell's. Unknown sums leave its profile unknown.
    std::ranges::fill(std::span(sums_v_).subspan(cell * band_count, band_count), unknown);
    roughnesses_v_[cell] = 0;
}

Profiles::View Profiles::of(std::size_t cell) const {
    return {bands_, std::span(memory_.distances_v).subspan(cell * band_count, band_count),
            std::span(memory_.positions).subspan(cell * band_count, band_count)};
}

double Profiles::doubt(std::size_t cell) const {
    return (lasting_error_v + error_per_roughness * roughnesses_v_[cell]) /
           (flat_ ? flat_habits : sloped_habits).usual_slope_v;
}

Profiles::Memory Profiles::memory() const {
    if (std::ranges::max(memory_.visits) == 0) {
        return {};
    }
    Memory memory = memory_;
    memory.slopes = bands_.memory();
    return memory;
}

bool Profiles::restore(const Memory& memory) {
    const bool is_empty = memory.visits.empty();
    const std::size_t count = is_empty ? 0 : memory_.positions.size();
    const bool fits =
        holds(memory.visits, is_empty ? 0 : band_count, 0, remembered_visits) &&
        holds(memory.positions, count, -10, 10) && memory.distances_v.size() == count &&
        std::ranges::none_of(memory.distances_v,
                             [](double distance_v) { return std::abs(distance_v) > 10; }) &&
        bands_.restore(memory.slopes);
    if (fits && !is_empty) {
        memory_ = memory;
        memory_.slopes = {};
        planned_length_ = 6h;
        for (std::size_t cell = 0; cell < roughnesses_v_.size(); ++cell) {
            measure_roughness(cell);
        }
    }
    return fits;
}

}  // namespace cellkeeper
