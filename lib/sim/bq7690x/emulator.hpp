#pragma once

#include <memory>

#include "sim/bq7690x/model.hpp"
#include "sim/i2c_emulator.hpp"

namespace cellkeeper::sim::bq7690x {

/// A BQ76905 or BQ76907, just powered up. It keeps the address of `options` through a reset, but
/// not the CRC.
///
/// These are stored and do nothing: the PWM and timer registers, the latch limit, the shutdown
/// thresholds, and the open-wire and charge-detector settings.
std::unique_ptr<I2cEmulator> make(Model model, Board& board, const Clock& clock,
                                  BusOptions options);

}  // namespace cellkeeper::sim::bq7690x
