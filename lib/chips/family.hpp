#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "chips/part.hpp"
#include "chips/survey.hpp"
#include "transport/register_link.hpp"

namespace cellkeeper {

/// Parts that share a driver.
struct Family {
    std::string_view name;
    std::vector<const Part*> parts;
    std::vector<std::uint8_t> addresses;
    ReadCrc read_crc = ReadCrc::covers_register;

    /// Detects the framing and tells, by reads alone, whether the chip is of this family.
    bool (*recognise)(RegisterLink& link) = nullptr;
    Inventory (*take_inventory)(RegisterLink& link, Clock& clock) = nullptr;
};

/// For a driver, before its first write. Throws DeviceError (wrong_chip).
void require_family(const Family& family, RegisterLink& link);

/// For a chip whose framing is not ours to change. Throws DeviceError (wrong_chip).
void require_crc_as_configured(const ChipSetup& setup, const RegisterLink& link);

/// Adds the input to the inventory if there is a cell on it.
void note_input(Inventory& inventory, unsigned input, double voltage_v);

}  // namespace cellkeeper
