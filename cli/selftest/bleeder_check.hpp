#pragma once

#include <vector>

#include "cli/selftest/bench.hpp"
#include "cli/selftest/check.hpp"

namespace cellkeeper::cli::selftest {

/// Bleeds each cell in turn, one on each chip at a time. `quiet` is a long run without bleeding.
std::vector<BleederVerdict> check_bleeders(const PackConfig& pack, Bench& bench,
                                           const Samples& quiet, Owner& owner);

}  // namespace cellkeeper::cli::selftest
