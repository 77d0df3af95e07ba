#pragma once

#include "cli/selftest/bench.hpp"
#include "cli/selftest/check.hpp"

namespace cellkeeper::cli::selftest {

/// Resets the chip if that is safe, sees whether the driver notices (S8), and puts the settings
/// back. The bench's controller must not poll afterwards.
Verdict check_reset(const Hardware& hardware, Bench& bench, Owner& owner);

}  // namespace cellkeeper::cli::selftest
