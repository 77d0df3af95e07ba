#include "control/status.hpp"

#include <algorithm>
#include <utility>

namespace cellkeeper {

std::string_view name_of(PackState state) {
    switch (state) {
    case PackState::starting:
        return "starting";
    case PackState::online:
        return "online";
    case PackState::offline:
        return "offline";
    }
    std::unreachable();
}

PackStatus::PackStatus(std::size_t cell_count, bool is_gauge)
    : delegated(is_gauge),
      reasons(cell_count),
      bled_ah(cell_count),
      remaining_s(cell_count),
      is_gauge_(is_gauge) {
    forget_reasons();
}

void PackStatus::forget_estimate() {
    estimate = {.energy_in_wh = estimate.energy_in_wh,
                .energy_out_wh = estimate.energy_out_wh,
                .equivalent_cycles = estimate.equivalent_cycles,
                .cells = std::vector<CellEstimate>(estimate.cells.size())};
}

void PackStatus::lose_contact(std::string cause) {
    state = PackState::offline;
    problem = std::move(cause);
    trips.reset();
    sample = {.cell_voltages_v = std::vector(sample.cell_voltages_v.size(), unknown),
              .temperatures_c = std::vector(sample.temperatures_c.size(), unknown),
              .alarms = {Alarm::communication}};
    forget_estimate();
    wanted = {};
    forget_reasons();
}

/// Without readings the host bleeds nothing, but it cannot hold a gauge back.
void PackStatus::forget_reasons() {
    inhibitors = is_gauge_ ? Inhibitors{} : Inhibitors{Reason::no_data};
    std::ranges::fill(reasons, is_gauge_ ? Reason::unwatched : Reason::no_data);
    std::ranges::fill(remaining_s, unknown);
}

}  // namespace cellkeeper
