#include "daemon/api/call_checks.hpp"

#include <fmt/core.h>

#include "daemon/api/errors.hpp"
#include "text/text.hpp"

namespace cellkeeper::api {

CellSet checked_cells(const std::vector<std::uint32_t>& numbers, const Pack& pack) {
    const std::size_t cell_count = pack.config().hardware.setup.cell_count();
    if (numbers.empty() || numbers.size() > CellSet::capacity) {
        throw named_error("InvalidValue",
                          fmt::format("name 1 to {} cells, not {}", cell_count, numbers.size()));
    }
    CellSet cells;
    for (const std::uint32_t number : numbers) {
        if (number < 1 || number > cell_count) {
            throw named_error(
                "InvalidValue",
                fmt::format("there is no cell {}: cells count from 1 to {}", number, cell_count));
        }
        cells.insert(number - 1);
    }
    return cells;
}

void refuse_if_offline(const Pack& pack) {
    if (pack.status().state == PackState::offline) {
        throw named_error("Offline", "the pack is offline: " + printable(pack.status().problem));
    }
}

}  // namespace cellkeeper::api
