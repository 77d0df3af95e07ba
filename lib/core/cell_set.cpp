#include "core/cell_set.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace cellkeeper {

CellSet CellSet::numbered(std::initializer_list<std::size_t> numbers) {
    CellSet cells;
    for (const std::size_t number : numbers) {
        cells.insert(number - 1);
    }
    return cells;
}

CellSet CellSet::from_mask(std::uint32_t mask) {
    CellSet cells;
    cells.bits_ = mask;
    return cells;
}

CellSet CellSet::with(std::size_t index) const {
    CellSet cells = *this;
    cells.insert(index);
    return cells;
}

std::vector<std::uint32_t> CellSet::numbers() const {
    std::vector<std::uint32_t> found;
    const std::size_t count = size();
    for (std::uint32_t index = 0; found.size() < count; ++index) {
        if (contains(index)) {
            found.push_back(index + 1);
        }
    }
    return found;
}

std::uint32_t CellSet::mask(std::size_t first_index, std::size_t count) const {
    std::uint32_t word = 0;
    for (std::size_t bit = 0; bit < count; ++bit) {
        word |= static_cast<std::uint32_t>(contains(first_index + bit)) << bit;
    }
    return word;
}

std::string CellSet::to_string() const {
    return empty() ? "none" : fmt::format("{}", fmt::join(numbers(), ", "));
}

const CellRange& range_with(std::size_t index, const std::vector<CellRange>& ranges) {
    return *std::ranges::upper_bound(ranges, index, {}, &CellRange::end);
}

}  // namespace cellkeeper
