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

PackStatus::PackStatus(std::size_t cell_count)
    : reasons(cell_count, Reason::no_data), bled_ah(cell_count), remaining_s(cell_count, unknown) {}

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
    inhibitors = {Reason::no_data};
    wanted = {};
    std::ranges::fill(reasons, Reason::no_data);
    std::ranges::fill(remaining_s, unknown);
}

}  // namespace cellkeeper
