#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "chips/part.hpp"
#include "chips/survey.hpp"

namespace cellkeeper {

/// Parts that share a driver, and how to find one of them. survey.hpp has the two contracts.
struct Family {
    std::string_view name;
    std::vector<const Part*> parts;
    std::vector<std::uint8_t> addresses;  ///< on I2C; the first is the default
    /// Other kinds of device are common there, such as EEPROMs. So this family alone is looked for
    /// at that address, and only there, unless the configuration says otherwise.
    bool shares_address = false;

    std::optional<Sighting> (*recognise)(ChipBus bus, Clock& clock, std::uint8_t address) = nullptr;
    Inventory (*take_inventory)(ChipBus bus, Clock& clock, std::uint8_t address) = nullptr;

    [[nodiscard]] Medium medium() const { return parts.front()->traits().medium; }
};

}  // namespace cellkeeper
