#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "chips/chain/chain.hpp"

namespace cellkeeper::bq79616 {

/// A run of one chip's registers, by their addresses.
class Block {
public:
    Block(std::uint16_t first, Bytes bytes) : first_(first), bytes_(std::move(bytes)) {}

    [[nodiscard]] bool has(std::size_t reg, unsigned bits) const {
        return has_any(bytes_[reg - first_], bits);
    }
    [[nodiscard]] std::uint16_t word(std::size_t reg) const { return be_u16(bytes_, reg - first_); }

private:
    std::size_t first_;
    Bytes bytes_;
};

/// From the base up. `end` is the first register that is not read.
inline std::vector<Block> read_blocks(Chain& chain, std::uint16_t first, std::size_t end) {
    std::vector<Block> blocks;
    for (Bytes& bytes : chain.read_all(first, end - first)) {
        blocks.emplace_back(first, std::move(bytes));
    }
    return blocks;
}

inline bool any_has(const std::vector<Block>& blocks, std::uint16_t reg, unsigned bits) {
    return std::ranges::any_of(blocks, [&](const Block& block) { return block.has(reg, bits); });
}

inline bool all_have(const std::vector<Block>& blocks, std::uint16_t reg, unsigned bit) {
    return std::ranges::all_of(blocks, [&](const Block& block) { return block.has(reg, bit); });
}

}  // namespace cellkeeper::bq79616
