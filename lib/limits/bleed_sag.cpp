#include "limits/bleed_sag.hpp"

#include <algorithm>

namespace cellkeeper {
namespace {

/// The sag shows one poll after the mask, or later if the chip scans slowly.
constexpr unsigned polls_to_see_sag = 2;
constexpr Duration time_to_see_sag = 5s;
/// Any more is the cell's own doing.
constexpr double most_sag_v = 0.06;

}  // namespace

double BleedSag::highest_v(const Sample& sample, Instant now) {
    sorted_v_ = sample.cell_voltages_v;
    const auto middle = sorted_v_.begin() + (std::ssize(sorted_v_) - 1) / 2;
    std::ranges::nth_element(sorted_v_, middle);

    double highest_v = 0;
    for (std::size_t index = 0; index < cells_.size(); ++index) {
        Cell& cell = cells_[index];
        const double reading_v = sample.cell_voltages_v[index];
        const double lead_v = reading_v - *middle;
        if (!sample.bleeding.contains(index) && !was_bleeding_.contains(index)) {
            cell = {.lead_v = lead_v, .idle_at = now};
        } else if (is_known(cell.lead_v) && (++cell.polls_bleeding <= polls_to_see_sag ||
                                             now - cell.idle_at <= time_to_see_sag)) {
            cell.sag_v = std::clamp(cell.lead_v - lead_v, 0.0, most_sag_v);
        }
        highest_v = std::max(highest_v, reading_v + cell.sag_v);
    }
    was_bleeding_ = sample.bleeding;
    return highest_v;
}

void BleedSag::interrupt() {
    for (Cell& cell : cells_) {
        cell.lead_v = unknown;
    }
}

}  // namespace cellkeeper
