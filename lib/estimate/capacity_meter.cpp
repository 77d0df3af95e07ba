#include "estimate/capacity_meter.hpp"

#include <cmath>

namespace cellkeeper {
namespace {

constexpr double top_above = 0.65;
constexpr double bottom_below = 0.35;
constexpr double least_depth = 0.5;
/// What self-discharge and charging losses may add to the offset, in capacities an hour.
constexpr double least_offset_error = 2e-5;

}  // namespace

std::optional<GainSighting> CapacityMeter::sight(const ChargeSighting& sighting,
                                                 const ChargeCount& count) {
    const bool is_top = sighting.state_of_charge > top_above;
    if (!is_top && sighting.state_of_charge > bottom_below) {
        return std::nullopt;
    }
    std::optional<Anchor>& own = is_top ? top_ : bottom_;
    if (!own || sighting.error <= std::hypot(own->sighting.error, error_since(*own, count))) {
        own = Anchor{sighting, moved_, hours_};
    }

    const std::optional<Anchor>& other = is_top ? bottom_ : top_;
    if (!other) {
        return std::nullopt;
    }
    const double depth = sighting.state_of_charge - other->sighting.state_of_charge;
    const double moved =
        moved_ - other->moved - count.means().offset_rate * (hours_ - other->hours);
    if (std::abs(depth) < least_depth || moved / depth <= 0) {
        return std::nullopt;
    }
    const double error =
        std::hypot(sighting.error, other->sighting.error, error_since(*other, count));
    return GainSighting{depth / moved, error / std::abs(moved)};
}

double CapacityMeter::error_since(const Anchor& anchor, const ChargeCount& count) const {
    return (count.offset_error() + least_offset_error) * (hours_ - anchor.hours);
}

}  // namespace cellkeeper
