#pragma once

#include <optional>
#include <string>

#include "chips/survey.hpp"
#include "cli/selftest/recording.hpp"
#include "config/config.hpp"

// Reaching a chip, and giving it its settings if that can move no FET.
namespace cellkeeper::cli::selftest {

struct Contact {
    ChipSetup setup;     ///< for the checks; no start with it can move a FET
    std::string report;  ///< the driver's line about the chip
    bool has_crc = true;
    std::optional<Inventory> inventory;  ///< on I2C, as the chip was found
    bool balances_by_itself = false;

    /// Why the chip has not been given the settings that it lacks; empty if it lacks none.
    std::string left_unconfigured;
    bool can_measure = true;  ///< false if it lacks even the file's number of cells
};

/// Throws DeviceError.
Contact make_contact(const Hardware& hardware, Recording& link);

/// Why a reset might move a FET, cut a supply or lose a setting; empty if it cannot.
std::string objection_to_reset(const Hardware& hardware, const Sample& sample,
                               const std::optional<Trips>& trips);

}  // namespace cellkeeper::cli::selftest
