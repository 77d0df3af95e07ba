#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "estimate/cell_record.hpp"
#include "estimate/profiles.hpp"

namespace cellkeeper {

/// The cells' records as lists. All are empty for a pack without a curve.
struct ImbalanceMemory {
    std::vector<double> means;        ///< of each cell's filter
    std::vector<double> covariances;  ///< their upper triangles
    // One value for each cell.
    std::vector<double> standings;
    std::vector<double> days_since_knee;
    std::vector<double> knee_doubts;
    std::vector<double> capacities;
    std::vector<double> allowances;
    std::vector<double> total_bled;
    std::vector<double> leaked;
    std::vector<double> leaking;  ///< 0 or 1
    std::vector<double> futile_bled;
    Profiles::Memory profiles;
    double days_to_give_way = 0;  ///< to another balancer

    template <typename Self, typename Visitor>
    static void for_each_field(Self& self, Visitor&& visit) {
        visit("means", self.means);
        visit("covariances", self.covariances);
        visit("standings", self.standings);
        visit("days_since_knee", self.days_since_knee);
        visit("knee_doubts", self.knee_doubts);
        visit("capacities", self.capacities);
        visit("allowances", self.allowances);
        visit("total_bled", self.total_bled);
        visit("leaked", self.leaked);
        visit("leaking", self.leaking);
        visit("futile_bled", self.futile_bled);
        visit("profiles", self.profiles);
        visit("days_to_give_way", self.days_to_give_way);
    }

    /// Only the lists for each cell.
    static ImbalanceMemory of(std::span<const CellRecord> cells);
    /// Empty if it is not of so many cells, or holds impossible values.
    [[nodiscard]] std::optional<std::vector<CellRecord>> records(std::size_t cell_count) const;
};

}  // namespace cellkeeper
