#pragma once

#include <bit>
#include <cstdint>
#include <initializer_list>
#include <utility>
#include <vector>

namespace cellkeeper {

/// A set of up to 64 enumerators that copies and compares as one word.
template <typename Enum>
class EnumSet {
public:
    constexpr EnumSet() = default;
    constexpr EnumSet(std::initializer_list<Enum> members) {
        for (const Enum member : members) {
            insert(member);
        }
    }

    constexpr void insert(Enum member) { bits_ |= bit(member); }
    constexpr void insert(EnumSet members) { bits_ |= members.bits_; }
    constexpr void set(Enum member, bool present) {
        bits_ = present ? bits_ | bit(member) : bits_ & ~bit(member);
    }

    [[nodiscard]] constexpr bool contains(Enum member) const { return (bits_ & bit(member)) != 0; }
    [[nodiscard]] constexpr bool overlaps(EnumSet other) const {
        return (bits_ & other.bits_) != 0;
    }
    [[nodiscard]] constexpr bool empty() const { return bits_ == 0; }

    /// In the order of their declaration.
    [[nodiscard]] std::vector<Enum> members() const {
        std::vector<Enum> found;
        for (std::uint64_t rest = bits_; rest != 0; rest &= rest - 1) {
            found.push_back(static_cast<Enum>(std::countr_zero(rest)));
        }
        return found;
    }

    constexpr bool operator==(const EnumSet&) const = default;

private:
    static constexpr std::uint64_t bit(Enum member) {
        return std::uint64_t{1} << std::to_underlying(member);
    }

    std::uint64_t bits_ = 0;
};

}  // namespace cellkeeper
