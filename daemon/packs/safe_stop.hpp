#pragma once

#include "daemon/packs/platform.hpp"

namespace cellkeeper {

/// Turns off the bleeders of every pack that is configured or recorded (S5). Returns the exit code.
int safe_stop(const Paths& paths, Platform& platform);

}  // namespace cellkeeper
