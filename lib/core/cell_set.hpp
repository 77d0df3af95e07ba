#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <vector>

namespace cellkeeper {

/// Cells in a row, by index: those of one chip.
struct CellRange {
    std::size_t first = 0;
    std::size_t count = 0;

    [[nodiscard]] std::size_t end() const { return first + count; }
};

/// Some of a pack's cells. An *index* counts real cells from 0 at the negative end; a *number*,
/// which is what people and D-Bus see, counts them from 1.
class CellSet {
public:
    static constexpr std::size_t capacity = 256;

    static CellSet numbered(std::initializer_list<std::size_t> numbers);
    /// Bit 0 of the mask is the lowest cell.
    static CellSet from_mask(std::uint32_t mask);

    void insert(std::size_t index) { bits_.set(index); }
    void erase(std::size_t index) { bits_.reset(index); }
    [[nodiscard]] CellSet with(std::size_t index) const;

    [[nodiscard]] bool contains(std::size_t index) const { return bits_.test(index); }
    [[nodiscard]] bool empty() const { return bits_.none(); }
    [[nodiscard]] std::size_t size() const { return bits_.count(); }
    [[nodiscard]] bool is_subset_of(const CellSet& other) const {
        return (bits_ & ~other.bits_).none();
    }

    [[nodiscard]] std::vector<std::uint32_t> numbers() const;
    /// The `count` cells from `first_index` up, as a mask.
    [[nodiscard]] std::uint32_t mask(std::size_t first_index, std::size_t count) const;
    /// "2, 5", or "none".
    [[nodiscard]] std::string to_string() const;

    bool operator==(const CellSet&) const = default;

private:
    std::bitset<capacity> bits_;
};

/// Of the ranges that a pack is made of, in order, the one with this cell.
const CellRange& range_with(std::size_t index, const std::vector<CellRange>& ranges);

}  // namespace cellkeeper
