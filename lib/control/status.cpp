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

PackStatus::PackStatus(std::size_t cell_count, Chooser who_chooses)
    : chooser(who_chooses),
      delegated(who_chooses == Chooser::chip),
      reasons(cell_count),
      bled_ah(cell_count),
      remaining_s(cell_count) {
    forget_reasons();
}

void PackStatus::forget_estimate() {
    estimate = {.energy_in_wh = estimate.energy_in_wh,
                .energy_out_wh = estimate.energy_out_wh,
                .cells = std::vector<CellEstimate>(estimate.cells.size())};
}

void PackStatus::lose_contact(std::string cause) {
    state = PackState::offline;
    problem = std::move(cause);
    sample = {.cell_voltages_v = std::vector(sample.cell_voltages_v.size(), unknown),
              .temperatures_c = std::vector(sample.temperatures_c.size(), unknown),
              .alarms = {Alarm::communication}};
    forget_estimate();
    wanted = {};
    forget_reasons();
}

/// Without readings the host bleeds nothing, but it cannot hold a chip that alone chooses.
void PackStatus::forget_reasons() {
    const bool holds = chooser != Chooser::chip;
    inhibitors = holds ? Inhibitors{Reason::no_data} : Inhibitors{};
    std::ranges::fill(reasons, holds ? Reason::no_data : Reason::unwatched);
    std::ranges::fill(remaining_s, unknown);
}

}  // namespace cellkeeper
