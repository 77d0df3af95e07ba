#pragma once

#include <string>

#include "config/config.hpp"
#include "faults/dice.hpp"

namespace cellkeeper::faults {

/// A pack as its owner would have set it up.
struct Scenario {
    std::string file;  ///< the text that `pack` was read from
    PackConfig pack;
    bool chip_has_crc = false;  ///< whether or not the file says so
    bool commissioned = false;  ///< an earlier run has left the chip configured
    bool may_delegate = false;  ///< strategy `chip` is among those drawn
    Duration transfer_time{};
};

/// Any setup of this part that the configuration reader accepts.
Scenario draw_scenario(const Part& part, Dice& dice);

/// Any policy that a client may set.
Policy draw_policy(const Scenario& scenario, Dice& dice);

}  // namespace cellkeeper::faults
