#include "bridge/venus/bus_item.hpp"

#include <fmt/core.h>

namespace cellkeeper::bridge {

std::string BusItem::text() const {
    if (const auto* number = std::get_if<std::int32_t>(&value)) {
        return is_hexadecimal ? fmt::format("0x{:X}", *number) : std::to_string(*number);
    }
    if (const auto* number = std::get_if<double>(&value)) {
        return fmt::format("{:.{}f}{}", *number, decimals, unit);
    }
    const auto* given = std::get_if<std::string>(&value);
    return given != nullptr ? *given : "---";
}

std::string ItemPath::text() const {
    return std::string(stem) + (cell_number > 0 ? std::to_string(cell_number) : "");
}

}  // namespace cellkeeper::bridge
