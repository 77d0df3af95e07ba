#pragma once

#include "options.hpp"

namespace cellkeeper {

/// Turns off the bleeders of every pack that is configured or was running (S5). Returns the exit
/// code.
int safe_stop(const Options& options);

}  // namespace cellkeeper
