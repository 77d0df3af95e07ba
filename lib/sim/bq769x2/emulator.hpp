#pragma once

#include <memory>

#include "sim/bq769x2/model.hpp"
#include "sim/i2c_emulator.hpp"

namespace cellkeeper::sim::bq769x2 {

/// A BQ769x2 that has been powered just long enough to answer; after a reset it is silent for
/// 50 ms. `options` are in its OTP, so a reset keeps them.
///
/// It has no permanent fails, precharge, load detection or FET-off inputs. The shutdown thresholds
/// and the open-wire period are stored and do nothing. Only a reset ends SHUTDOWN.
std::unique_ptr<I2cEmulator> make(Model model, Board& board, const Clock& clock,
                                  BusOptions options);

}  // namespace cellkeeper::sim::bq769x2
