#pragma once

#include "cli/selftest/bench.hpp"
#include "cli/selftest/check.hpp"

namespace cellkeeper::cli::selftest {

/// Bleeds the highest cell and sends no keep-alive, to see the chip stop by itself. The polls and
/// the guard go on meanwhile.
Verdict check_timer(const PartTraits& part, Bench& bench, Owner& owner);

}  // namespace cellkeeper::cli::selftest
