#include "estimate/knee_shape.hpp"

#include <algorithm>
#include <cmath>

namespace cellkeeper {
namespace {

constexpr double step_v = 0.015;
constexpr double foot_below_knee_v = 0.015;
constexpr double plateau_below_foot_v = 0.035;
constexpr double full_height_v = 0.24;
constexpr double deepest_below_foot_v = 0.08;

// The charge that a cell can still take is about a constant divided by its voltage above the
// plateau. These bounds enclose the constants of the A123 cell and the 280 Ah cell.
constexpr double narrowest_knee_v = 0.00012;
constexpr double widest_knee_v = 0.0014;

/// Charge taken within this of the top voltage is the constant-voltage tail, not the knee.
constexpr double tail_v = 0.008;

}  // namespace

KneeShape::KneeShape(double knee_v) : foot_v_(knee_v - foot_below_knee_v) {}

double KneeShape::height_v(double voltage_v) const {
    return std::max(0.0, voltage_v - foot_v_) + plateau_below_foot_v;
}

double KneeShape::room_v(double voltage_v) const {
    return height_v(voltage_v) * std::max(0.0, 1 - height_v(voltage_v) / full_height_v);
}

double KneeShape::level_v(std::size_t step) const {
    return foot_v_ + step_v * static_cast<double>(step);
}

std::size_t KneeShape::step_at(double voltage_v) const {
    return static_cast<std::size_t>(
        std::clamp((voltage_v - foot_v_) / step_v, 0.0, step_count - 1.0));
}

void KneeShape::pass(double voltage_v, double charge) {
    // If the voltage falls well back, as under a cloud, those levels are recorded again.
    while (levels_passed_ > 0 && voltage_v < level_v(levels_passed_ - 1) - step_v) {
        --levels_passed_;
    }
    for (; levels_passed_ < passed_at_.size() && voltage_v >= level_v(levels_passed_);
         ++levels_passed_) {
        const double share = (level_v(levels_passed_) - last_v_) / (voltage_v - last_v_);
        passed_at_[levels_passed_] = share > 0 ? std::lerp(last_charge_, charge, share) : charge;
    }
    last_v_ = voltage_v;
    last_charge_ = charge;
}

void KneeShape::finish(double leader_v) {
    leader_v_ = leader_v;
    double knee_v = narrowest_knee_v;
    for (std::size_t step = 0; step < step_count; ++step) {
        const double width_per_knee_v =
            1 / height_v(level_v(step)) - 1 / height_v(level_v(step + 1));
        if (step + 1 < levels_passed_ && level_v(step + 1) < leader_v - tail_v) {
            knee_v = std::clamp((passed_at_[step + 1] - passed_at_[step]) / width_per_knee_v,
                                narrowest_knee_v, widest_knee_v);
        }
        widths_[step] = knee_v * width_per_knee_v;
        if (step > 0) {
            widths_[step] = std::min(widths_[step], widths_[step - 1]);
        }
    }
}

double KneeShape::charge_to(double voltage_v) const {
    const std::size_t last = step_at(voltage_v);
    // Below the foot the curve is at least as flat as at it.
    double charge =
        std::max(-deepest_below_foot_v, voltage_v - level_v(last)) * charge_per_v(voltage_v);
    for (std::size_t step = 0; step < last; ++step) {
        charge += widths_[step];
    }
    return charge;
}

double KneeShape::lag_at(double voltage_v) const {
    return std::max(0.0, charge_to(leader_v_) - charge_to(voltage_v));
}

double KneeShape::charge_per_v(double voltage_v) const {
    return widths_[step_at(voltage_v)] / step_v;
}

}  // namespace cellkeeper
