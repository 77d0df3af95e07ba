#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

// Every sample makes a whole list of these and few of them change, so no text is put together
// until it is sent.
namespace cellkeeper::bridge {

/// What a com.victronenergy.BusItem holds. As it is made, it is invalid.
struct BusItem {
    std::variant<std::monostate, std::int32_t, double, std::string> value;
    int decimals = 0;
    bool is_hexadecimal = false;
    std::string_view unit;

    static BusItem whole(std::int32_t number) { return {number}; }
    static BusItem words(std::string text) { return {std::move(text)}; }

    [[nodiscard]] std::string text() const;
    bool operator==(const BusItem&) const = default;
};

struct ItemPath {
    std::string_view stem;        ///< a literal
    std::size_t cell_number = 0;  ///< follows the stem, unless it is 0

    [[nodiscard]] std::string text() const;
    bool operator==(const ItemPath&) const = default;
};

struct PlacedItem {
    ItemPath path;
    BusItem item;
};

using BusItems = std::vector<PlacedItem>;

}  // namespace cellkeeper::bridge
