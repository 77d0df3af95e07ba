#include "estimate/ocv_curve.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace cellkeeper {
namespace {

using CurveColumn = double OcvCurve::Point::*;

/// Along the segment that holds `value`, or the nearest one.
double interpolate_column(const std::vector<OcvCurve::Point>& points, CurveColumn from,
                          CurveColumn to, double value) {
    const OcvCurve::Point* low = points.data();
    for (std::size_t segments = points.size() - 1; segments > 1;) {
        const std::size_t half = segments / 2;
        low += low[half].*from <= value ? half : 0;
        segments -= half;
    }
    const OcvCurve::Point* high = low + 1;
    return low->*to + (high->*to - low->*to) * (value - low->*from) / (high->*from - low->*from);
}

bool is_usable_point(const OcvCurve::Point& point) {
    return std::isfinite(point.state_of_charge) && std::isfinite(point.voltage_v) &&
           std::isfinite(point.hysteresis_v);
}

bool fails_to_rise(const OcvCurve::Point& low, const OcvCurve::Point& high) {
    return high.state_of_charge <= low.state_of_charge || high.voltage_v <= low.voltage_v;
}

}  // namespace

OcvCurve::OcvCurve(std::vector<Point> points) : points_(std::move(points)) {
    if (points_.size() < 2 || !std::ranges::all_of(points_, is_usable_point) ||
        std::ranges::adjacent_find(points_, fails_to_rise) != points_.end()) {
        throw std::invalid_argument(
            "an OCV curve needs two or more points that rise in both charge and voltage");
    }
}

double OcvCurve::voltage_v(double state_of_charge) const {
    return interpolate_column(points_, &Point::state_of_charge, &Point::voltage_v, state_of_charge);
}

double OcvCurve::state_of_charge(double voltage_v) const {
    return interpolate_column(points_, &Point::voltage_v, &Point::state_of_charge, voltage_v);
}

double OcvCurve::hysteresis_v(double state_of_charge) const {
    const double within = std::clamp(state_of_charge, points_.front().state_of_charge,
                                     points_.back().state_of_charge);
    return interpolate_column(points_, &Point::state_of_charge, &Point::hysteresis_v, within);
}

}  // namespace cellkeeper
