#pragma once

#include "cli/selftest/bench.hpp"
#include "cli/selftest/check.hpp"

namespace cellkeeper::cli::selftest {

/// Tells an input's own noise from ripple and a changing load, which other cells show too.
Verdict judge_noise(const Samples& samples);

}  // namespace cellkeeper::cli::selftest
