#pragma once

#include <string>

#include "config/config.hpp"
#include "faults/dice.hpp"

namespace cellkeeper::faults {

/// The three sorts of part meet different faults, and have rules of their own.
enum class Kind { monitor, chain, gauge };

Kind kind_of(const Part& part);

/// A pack as its owner would have set it up.
struct Scenario {
    std::string file;  ///< the text that `pack` was read from
    PackConfig pack;
    bool chip_has_crc = false;  ///< whether or not the file says so
    bool commissioned = false;  ///< an earlier run has left the chip configured
    bool may_delegate = false;  ///< strategy `chip` is among those drawn
    bool open = false;          ///< a gauge that is not sealed to begin with
    Duration transfer_time{};
};

/// What the owner has done to the configuration file.
enum class FileEdit { none, pack_removed, hardware_changed, broken };

std::string edited_file(const Scenario& scenario, FileEdit edit);

/// Any setup of this part that the configuration reader accepts.
Scenario draw_scenario(const Part& part, Dice& dice);

/// Any policy that a client may set.
Policy draw_policy(const Scenario& scenario, Dice& dice);

}  // namespace cellkeeper::faults
