#include "estimate/joint_watch.hpp"

#include <algorithm>
#include <cmath>

#include "core/units.hpp"
#include "estimate/median.hpp"
#include "estimate/stored_values.hpp"

namespace cellkeeper {
namespace {

/// A long busbar between two rows of cells has up to 0.5 mOhm, and is no fault.
constexpr double least_high_ohm = 0.00065;
constexpr double least_rise_ohm = 0.00035;
/// Cells differ by their make and temperature, in proportion to their own resistance.
constexpr double high_share = 0.45;
constexpr double rise_share = 0.3;
constexpr double bulk_deviations = 3;

/// Only a current tests a resistance, so a finding must last through this much charge.
constexpr double charge_to_believe = 0.3;
constexpr double ohm_release_share = 0.7;

// The usual value soon follows a joint that has been tightened, but not one that loosens.
constexpr double usual_falls_in_h = 7 * 24;
constexpr double usual_rises_in_h = 2 * 365 * 24;

/// The charge that has flowed while the resistance was surely over the limit. It stops at
/// charge_to_believe, where the cell is named.
double charge_over(double before, double moved, double ohm, double error_ohm, double limit_ohm) {
    if (before >= charge_to_believe) {
        return ohm > ohm_release_share * limit_ohm ? charge_to_believe : 0;
    }
    if (ohm - 2 * error_ohm > limit_ohm) {
        return std::min(before + moved, charge_to_believe);
    }
    return ohm > limit_ohm ? before : 0;
}

/// In a pack of four with a bad joint, the usual median would include half of a long busbar.
std::vector<double> excesses_over_lower_median(const Resistances& resistances, std::size_t count) {
    std::vector<double> excesses_ohm(count);
    for (std::size_t cell = 0; cell < count; ++cell) {
        excesses_ohm[cell] = resistances.excess_ohm(cell);
    }
    std::vector<double> sorted_ohm = excesses_ohm;
    std::ranges::sort(sorted_ohm);
    for (double& ohm : excesses_ohm) {
        ohm -= sorted_ohm[(count - 1) / 2];
    }
    return excesses_ohm;
}

CellSet believed(const std::vector<double>& charges) {
    CellSet cells;
    for (std::size_t cell = 0; cell < charges.size(); ++cell) {
        if (charges[cell] >= charge_to_believe) {
            cells.insert(cell);
        }
    }
    return cells;
}

}  // namespace

JointWatch::JointWatch(std::size_t cell_count)
    : memory_{std::vector(cell_count, unknown), std::vector<double>(cell_count),
              std::vector<double>(cell_count)} {}

void JointWatch::review(const Resistances& resistances, double typical_ohm, Duration elapsed,
                        double moved) {
    const auto excesses_ohm = excesses_over_lower_median(resistances, memory_.usual_ohm.size());
    const double scatter_ohm = excesses_ohm.size() > 4 ? Bulk(excesses_ohm).deviation : 0;
    const double high_ohm =
        std::max({least_high_ohm, high_share * typical_ohm, bulk_deviations * scatter_ohm});
    const double rise_ohm = std::max(least_rise_ohm, rise_share * typical_ohm);
    const double hours = to_hours(elapsed);

    for (std::size_t cell = 0; cell < excesses_ohm.size(); ++cell) {
        const double ohm = excesses_ohm[cell];
        const double error_ohm = resistances.error_ohm(cell);
        double& usual_ohm = memory_.usual_ohm[cell];
        if (error_ohm < rise_ohm / 6) {
            const double follows_in_h = ohm < usual_ohm ? usual_falls_in_h : usual_rises_in_h;
            usual_ohm = is_known(usual_ohm)
                            ? std::lerp(usual_ohm, ohm, std::min(1.0, hours / follows_in_h))
                            : ohm;
        }
        memory_.high_charges[cell] =
            charge_over(memory_.high_charges[cell], moved, ohm, error_ohm, high_ohm);
        memory_.rising_charges[cell] = charge_over(
            memory_.rising_charges[cell], moved, ohm, error_ohm,
            is_known(usual_ohm) ? std::max(usual_ohm + rise_ohm, 0.8 * high_ohm) : unknown);
    }
}

void JointWatch::forget_cell(std::size_t cell) {
    memory_.usual_ohm[cell] = unknown;
    memory_.high_charges[cell] = memory_.rising_charges[cell] = 0;
}

CellSet JointWatch::high_cells() const {
    return believed(memory_.high_charges);
}

CellSet JointWatch::rising_cells() const {
    return believed(memory_.rising_charges);
}

bool JointWatch::restore(const Memory& memory) {
    const std::size_t count = memory.usual_ohm.empty() ? 0 : memory_.usual_ohm.size();
    const bool fits =
        memory.usual_ohm.size() == count &&
        std::ranges::none_of(memory.usual_ohm, [](double ohm) { return std::isinf(ohm); }) &&
        holds(memory.high_charges, count, 0, charge_to_believe) &&
        holds(memory.rising_charges, count, 0, charge_to_believe);
    if (fits && count > 0) {
        memory_ = memory;
    }
    return fits;
}

}  // namespace cellkeeper
