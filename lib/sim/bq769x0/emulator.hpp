#pragma once

#include <memory>

#include "sim/bq769x0/model.hpp"
#include "sim/i2c_emulator.hpp"

namespace cellkeeper::sim::bq769x0 {

/// A BQ76920, BQ76930 or BQ76940, just booted: the ADC is off and XREADY is set. `options` are
/// fixed at the factory. Only reset() brings it out of SHIP mode.
///
/// Its groups convert in step, its FETs do not stop the board's current, and DELAY_DIS is stored
/// but does nothing. Upset::internal_fault is ALERT driven high from outside: OVRD_ALERT.
std::unique_ptr<I2cEmulator> make(Model model, Board& board, const Clock& clock,
                                  BusOptions options);

/// Sets DEVICE_XREADY, which opens the FETs and stops balancing. Throws std::bad_cast for a chip of
/// another family.
void raise_xready(Emulator& emulator);

}  // namespace cellkeeper::sim::bq769x0
