#pragma once

#include <memory>

#include "config/config.hpp"
#include "sim/board.hpp"
#include "sim/emulator.hpp"

namespace cellkeeper {

/// The parts between the cells and the chip that a pack's table describes.
sim::Wiring make_wiring(const Hardware& hardware);

/// The cells, board and emulated chip that a pack's table describes.
struct SimulatedPack {
    SimulatedPack(const Hardware& hardware, Clock& clock);
    SimulatedPack(const SimulatedPack&) = delete;
    SimulatedPack& operator=(const SimulatedPack&) = delete;

    sim::Board board;
    std::unique_ptr<sim::Emulator> chip;
    Bus bus;
};

}  // namespace cellkeeper
