#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "chips/setup.hpp"

// How a pack's cells lie on the chips of a chain. Each chip's are on its lowest inputs.
namespace cellkeeper {

inline constexpr std::size_t max_chips_in_chain = 16;

/// The fewest chips that can hold this many cells.
constexpr std::size_t fewest_chips(std::size_t cell_count) {
    return (cell_count + inputs_per_chip - 1) / inputs_per_chip;
}

/// As evenly as possible, the lower chips first.
inline std::vector<unsigned> spread_inputs(std::size_t cell_count, std::size_t chip_count) {
    std::vector<unsigned> inputs;
    for (unsigned chip = 0; chip < chip_count; ++chip) {
        const std::size_t count = (cell_count + chip_count - 1 - chip) / chip_count;
        for (unsigned input = 1; input <= count; ++input) {
            inputs.push_back(chip * inputs_per_chip + input);
        }
    }
    return inputs;
}

/// One word for each chip, from the base up. Bit 0 is its lowest cell.
using ChipMasks = std::vector<std::uint32_t>;

inline bool none_set(const ChipMasks& masks) {
    return std::ranges::count(masks, 0U) == std::ssize(masks);
}

inline ChipMasks masks_of(const CellSet& cells, const std::vector<CellRange>& chips) {
    ChipMasks masks;
    masks.reserve(chips.size());
    for (const auto& [first, count] : chips) {
        masks.push_back(cells.mask(first, count));
    }
    return masks;
}

inline CellSet cells_of(const ChipMasks& masks, const std::vector<CellRange>& chips) {
    CellSet cells;
    for (std::size_t chip = 0; chip < chips.size(); ++chip) {
        for (std::size_t bit = 0; bit < chips[chip].count; ++bit) {
            if ((masks[chip] >> bit & 1U) != 0) {
                cells.insert(chips[chip].first + bit);
            }
        }
    }
    return cells;
}

}  // namespace cellkeeper
