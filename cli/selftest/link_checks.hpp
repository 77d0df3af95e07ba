#pragma once

#include <cstddef>
#include <vector>

#include "cli/selftest/bench.hpp"
#include "cli/selftest/check.hpp"
#include "cli/selftest/contact.hpp"

// The checks of what is on the bus, and of how well it is heard.
namespace cellkeeper::cli::selftest {

/// A run of polls with no cell bleeding.
struct QuietRun {
    Samples samples;
    std::size_t reads = 0;
    ErrorCounts errors;                   ///< those that a retry made good included
    std::vector<DeviceError> lost_polls;  ///< and starts
};

/// Until it has a thousand reads and enough samples for the noise, or the chip is plainly lost.
QuietRun poll_quietly(Bench& bench);

/// The check that a failure of this kind counts against, or `otherwise`.
Verdict Checks::* check_to_blame(const DeviceError& error, Verdict Checks::* otherwise);

Verdict judge_identity(const Hardware& hardware, const Contact& contact);
Verdict judge_checksums(const Hardware& hardware, const Contact& contact, const QuietRun& run);
Verdict judge_bus(const Hardware& hardware, const QuietRun& run);

}  // namespace cellkeeper::cli::selftest
