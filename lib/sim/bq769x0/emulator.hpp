#pragma once

#include <memory>

#include "sim/bq769x0/model.hpp"
#include "sim/i2c_emulator.hpp"

namespace cellkeeper::sim::bq769x0 {

/// A BQ76920, BQ76930 or BQ76940, just booted: the ADC is off and XREADY is set. `options` are
/// fixed at the factory. Only reset() brings it out of SHIP mode.
///
/// Its groups convert in step, but the upper ones are late to follow TEMP_SEL. DELAY_DIS is stored
/// and does nothing. Upset::internal_fault is ALERT driven high from outside: OVRD_ALERT.
std::unique_ptr<I2cEmulator> make(Model model, Board& board, const Clock& clock,
                                  BusOptions options);

/// Sets DEVICE_XREADY, which opens the FETs and stops balancing. Throws std::bad_cast for a chip of
/// another family.
void raise_xready(Emulator& emulator);

}  // namespace cellkeeper::sim::bq769x0
