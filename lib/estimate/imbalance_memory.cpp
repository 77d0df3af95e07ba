#include "estimate/imbalance_memory.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "estimate/stored_values.hpp"

namespace cellkeeper {
namespace {

struct StoredColumn {
    std::vector<double> ImbalanceMemory::* list;
    double CellRecord::* member;
    double least;
    double most;
};

constexpr auto stored_columns = std::to_array<StoredColumn>({
    {&ImbalanceMemory::days_since_knee, &CellRecord::days_since_knee, 0, 1e5},
    {&ImbalanceMemory::knee_doubts, &CellRecord::knee_doubt, 0, 1},
    {&ImbalanceMemory::capacities, &CellRecord::capacity, -0.9, 1},
    {&ImbalanceMemory::allowances, &CellRecord::allowance, 0, 4},
    {&ImbalanceMemory::total_bled, &CellRecord::total_bled, 0, 1000},
    {&ImbalanceMemory::leaked, &CellRecord::leaked, 0, 1},
    {&ImbalanceMemory::futile_bled, &CellRecord::futile_bled, 0, 1},
});

}  // namespace

ImbalanceMemory ImbalanceMemory::of(std::span<const CellRecord> cells) {
    ImbalanceMemory memory;
    for (const CellRecord& cell : cells) {
        // Save an impossible cell as unknown, or the next start would reject the whole state.
        (cell.filter.is_possible() ? cell.filter : CellFilter())
            .save(memory.means, memory.covariances);
        memory.standings.push_back(std::to_underlying(cell.standing));
        memory.leaking.push_back(cell.is_leaking ? 1 : 0);
        for (const StoredColumn& column : stored_columns) {
            (memory.*column.list)
                .push_back(std::clamp(cell.*column.member, column.least, column.most));
        }
    }
    return memory;
}

std::optional<std::vector<CellRecord>> ImbalanceMemory::records(std::size_t cell_count) const {
    const auto fits = [&](const StoredColumn& column) {
        return holds(this->*column.list, cell_count, column.least, column.most);
    };
    if (means.size() != cell_count * CellFilter::size ||
        covariances.size() != cell_count * CellFilter::covariance_terms ||
        !holds(standings, cell_count, 0, std::to_underlying(Standing::measured)) ||
        !holds(leaking, cell_count, 0, 1) || !std::ranges::all_of(stored_columns, fits)) {
        return std::nullopt;
    }
    std::vector<CellRecord> cells(cell_count);
    for (std::size_t index = 0; index < cell_count; ++index) {
        CellRecord& cell = cells[index];
        cell.filter.load(means, covariances, index);
        if (!cell.filter.is_possible()) {
            return std::nullopt;
        }
        cell.standing = static_cast<Standing>(standings[index]);
        cell.is_leaking = leaking[index] > 0;
        for (const StoredColumn& column : stored_columns) {
            cell.*column.member = (this->*column.list)[index];
        }
    }
    return cells;
}

}  // namespace cellkeeper
