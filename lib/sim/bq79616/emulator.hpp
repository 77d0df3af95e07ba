#pragma once

#include <memory>

#include "sim/chain_emulator.hpp"

namespace cellkeeper::sim::bq79616 {

/// A chain of BQ79616, just powered: in SHUTDOWN, where reset() and reset_chip() also leave it.
///
/// Where TI is silent it is hard on the host: a device ignores single-device commands until it has
/// been given an address, a refused BAL_GO leaves the earlier run going, CB_COMPLETE is junk for
/// cells without a timer, and in auto mode each GO begins with the odd cells and a timer counts
/// only during its turns. A frozen ADC clears MAIN_RUN and keeps its results until the next GO.
/// Upset::internal_fault latches a supply fault that the host can clear.
///
/// Its timers are exact and its comparators have no hysteresis. It has no thermal shutdown,
/// diagnostics, module balancing, ring or bus bar.
std::unique_ptr<ChainEmulator> make(Board& board, Clock& clock);

}  // namespace cellkeeper::sim::bq79616
