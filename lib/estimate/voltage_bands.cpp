#include "estimate/voltage_bands.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "estimate/stored_values.hpp"

namespace cellkeeper {
namespace {

// Charges are shares of the capacity.
constexpr double stretch = 0.02;
constexpr double longest_stretch = 0.08;
/// The table's slope counts as so much measured charge.
constexpr double tabled_charge = 0.03;
constexpr double remembered_charge = 1;

/// While the cells cross to the other branch, their differences and the slope are both false.
constexpr double least_branch = 0.7;
constexpr double least_branch_for_slope = 0.99;

}  // namespace

VoltageBands::VoltageBands(const OcvCurve& curve, double knee_v)
    : flat_(curve.is_flat()),
      knee_v_(knee_v),
      lowest_v_(curve.voltage_v(0.08) - 0.03),
      width_v_(std::max(0.01, (flat_ ? knee_v - 0.03 : curve.voltage_v(1.03)) - lowest_v_) /
               per_branch),
      memory_{std::vector<double>(count), std::vector<double>(count)} {
    for (std::size_t band = 0; band < count; ++band) {
        const auto charge_at = [&](double side) {
            return curve.state_of_charge_on(branch_of(band), middle_v(band) + side * width_v_);
        };
        tabled_slopes_v_[band] = 2 * width_v_ / std::max(0.01, charge_at(1) - charge_at(-1));
    }
}

std::optional<std::size_t> VoltageBands::observe(const CellsReading& reading) {
    moved_ += reading.moved;
    if (flat_ &&
        (reading.highest_open_v > knee_v_ - 0.01 || std::abs(reading.branch) < least_branch)) {
        interrupt();
        return std::nullopt;
    }
    if (flat_) {
        measure_slope(reading);
    }
    return band_at(reading.typical_open_v, reading.branch);
}

std::optional<std::size_t> VoltageBands::band_at(double voltage_v, double branch) const {
    const double place = (voltage_v - lowest_v_) / width_v_;
    if (place >= 0 && place < per_branch) {
        return static_cast<std::size_t>(place) + (branch < 0 ? 0 : per_branch);
    }
    return std::nullopt;
}

void VoltageBands::measure_slope(const CellsReading& reading) {
    if (std::abs(reading.branch) < least_branch_for_slope) {
        interrupt();
        return;
    }
    if (is_known(start_v_) && std::abs(moved_) < stretch) {
        return;
    }
    const auto band = band_at(std::midpoint(start_v_, reading.typical_open_v), reading.branch);
    if (band && std::abs(moved_) < longest_stretch) {
        const double kept = 1 - std::abs(moved_) / remembered_charge;
        const double rise_v = (reading.typical_open_v - start_v_) * std::copysign(1.0, moved_);
        memory_.rises_v[*band] = kept * memory_.rises_v[*band] + rise_v;
        memory_.charges[*band] = kept * memory_.charges[*band] + std::abs(moved_);
    }
    start_v_ = reading.typical_open_v;
    moved_ = 0;
}

double VoltageBands::slope_v(std::size_t band) const {
    return std::max(0.0, (memory_.rises_v[band] + tabled_charge * tabled_slopes_v_[band]) /
                             (memory_.charges[band] + tabled_charge));
}

double VoltageBands::middle_v(std::size_t band) const {
    return lowest_v_ + width_v_ * (static_cast<double>(band % per_branch) + 0.5);
}

std::optional<std::size_t> VoltageBands::band_beside(std::size_t band, double distance_v) const {
    return band_at(middle_v(band) + distance_v, branch_of(band));
}

bool VoltageBands::restore(const Memory& memory) {
    const std::size_t stored = memory.charges.empty() ? 0 : count;
    const bool fits = holds(memory.rises_v, stored, -1000, 1000) &&
                      holds(memory.charges, stored, 0, 2 * remembered_charge);
    if (fits && stored > 0) {
        memory_ = memory;
    }
    return fits;
}

}  // namespace cellkeeper
