#pragma once

#include <memory>

#include "sim/chain_emulator.hpp"

namespace cellkeeper::sim::bq76pl455a {

/// A chain of BQ76PL455A, just woken: unaddressed, at 250 kbaud, with SYS_RESET set.
///
/// Where TI is silent it takes the side that is harder on the host. The wake pin does nothing to a
/// base that is awake, though SOFT_RESET wakes the devices above. COMM_RESET changes only the
/// base's rate, and a device at another rate obeys but is not heard. A partial frame never times
/// out. NEW_DATA goes when the results are sent, so it shows only between sampling and fetching.
///
/// A scan that cycles through the channels takes 60 us for every sample. The input filters do not
/// damp ripple, and the supply current is reported but not taken from the cells.
///
/// It has no auto-monitor, GPIO, comparator hysteresis or INT_TEMP, and its timers are exact.
std::unique_ptr<ChainEmulator> make(Board& board, Clock& clock);

}  // namespace cellkeeper::sim::bq76pl455a
