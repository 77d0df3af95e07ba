#pragma once

#include <memory>

#include "sim/bq769x0/model.hpp"
#include "sim/i2c_emulator.hpp"

namespace cellkeeper::sim::bq769x0 {

/// A BQ76920, BQ76930 or BQ76940, just booted: the ADC is off and XREADY is set. `options` are
/// fixed at the factory. Only reset() brings it out of SHIP mode.
///
/// Its groups convert in step, its FETs do not stop the board's current, and DELAY_DIS is stored
/// but does nothing.
std::unique_ptr<I2cEmulator> make(Model model, Board& board, const Clock& clock,
                                  BusOptions options);

// Faults that no board can cause. Both throw std::bad_cast for a chip of another family.

/// An internal fault: sets DEVICE_XREADY, which opens the FETs and stops balancing.
void raise_xready(Emulator& emulator);
/// ALERT driven high from outside: sets OVRD_ALERT, which opens the FETs.
void override_alert(Emulator& emulator);

}  // namespace cellkeeper::sim::bq769x0
