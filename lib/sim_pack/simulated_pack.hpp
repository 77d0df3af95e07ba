#pragma once

#include <functional>
#include <memory>

#include "config/config.hpp"
#include "sim/board.hpp"
#include "sim/emulator.hpp"

namespace cellkeeper {

/// The parts between the cells and the chip that a pack's table describes.
sim::Wiring make_wiring(const Hardware& hardware);

/// The cells, board and emulated chip that a pack's table describes.
struct SimulatedPack {
    using MakeChip =
        std::function<std::unique_ptr<sim::Emulator>(sim::Board&, Clock&, sim::BusOptions)>;

    /// `make_chip` is for another variant than the part's usual one.
    SimulatedPack(const Hardware& hardware, Clock& clock, const MakeChip& make_chip = {});
    SimulatedPack(const SimulatedPack&) = delete;
    SimulatedPack& operator=(const SimulatedPack&) = delete;

    sim::Board board;
    std::unique_ptr<sim::Emulator> chip;
    ChipBus bus;
};

}  // namespace cellkeeper
