#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "chips/common/data_memory.hpp"

namespace cellkeeper {

/// The CONFIG_UPDATE mode of the BQ7690x and BQ769x2. Inside it the chip neither measures nor
/// protects, and it may open the FETs, so callers enter it only when something differs (S6).
class ConfigUpdate {
public:
    /// `status_bit` is CFGUPDATE in the family's Battery Status.
    ConfigUpdate(RegisterLink& link, Clock& clock, std::uint16_t status_bit)
        : link_(link), subcommands_(link, clock), status_bit_(status_bit) {}

    /// Enters, writes what differs, reads it back (S8), and leaves even if that fails.
    /// `before_leaving` runs once the settings are in.
    void apply(std::span<const Setting> wanted, const std::function<void()>& before_leaving = {});

private:
    void write_differences(std::span<const Setting> wanted);
    void switch_mode(bool inside);
    bool is_inside();

    RegisterLink& link_;
    Subcommands subcommands_;
    std::uint16_t status_bit_;
};

}  // namespace cellkeeper
