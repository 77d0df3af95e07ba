#pragma once

#include "chips/family.hpp"
#include "transport/register_link.hpp"

namespace cellkeeper {

/// How to find a chip of a family that a RegisterLink speaks to.
struct RegisterFamily {
    std::string_view name;
    ReadCrc read_crc = ReadCrc::covers_register;

    /// Detects the framing and tells, by reads alone, whether the chip is of this family.
    /// Throws DeviceError (not_ready) if it may be one that is still starting.
    bool (*recognise)(RegisterLink& link) = nullptr;
    Inventory (*take_inventory)(RegisterLink& link, Clock& clock) = nullptr;
};

/// For a driver, before its first write. Throws DeviceError (wrong_chip or not_ready).
void require_family(const RegisterFamily& family, RegisterLink& link);

/// For a chip whose framing is not ours to change. Throws DeviceError (wrong_chip).
void require_crc_as_configured(const ChipSetup& setup, const RegisterLink& link);

template <const RegisterFamily& family>
Family make_family(const std::vector<const Part*>& parts,
                   const std::vector<std::uint8_t>& addresses) {
    return {.name = family.name,
            .parts = parts,
            .addresses = addresses,
            .recognise = [](ChipBus bus, Clock& clock,
                            std::uint8_t address) -> std::optional<Sighting> {
                RegisterLink link(bus.i2c(), clock, address, family.read_crc);
                if (!family.recognise(link)) {
                    return std::nullopt;
                }
                return Sighting{family.name, address, link.crc()};
            },
            .take_inventory =
                [](ChipBus bus, Clock& clock, std::uint8_t address) {
                    RegisterLink link(bus.i2c(), clock, address, family.read_crc);
                    require_family(family, link);
                    return family.take_inventory(link, clock);
                }};
}

}  // namespace cellkeeper
