#pragma once

#include <cstddef>
#include <optional>

#include "cli/selftest/bench.hpp"
#include "cli/selftest/check.hpp"
#include "cli/selftest/contact.hpp"

// The checks of what is on the bus, and of how well it is heard.
namespace cellkeeper::cli::selftest {

/// A run of polls with no cell bleeding.
struct QuietRun {
    Samples samples;
    std::size_t reads = 0;
    ErrorCounts errors;                  ///< those that a retry made good included
    std::optional<DeviceError> lost_to;  ///< the failure that ended it early
};

/// Until it has a thousand reads and enough samples for the noise, or a poll fails.
QuietRun poll_quietly(Bench& bench);

/// Fails the check that a lost poll counts against: bus, checksums or cells.
void blame_lost_poll(const Hardware& hardware, const DeviceError& error, Checks& checks);

Verdict judge_identity(const Hardware& hardware, const Contact& contact);
Verdict judge_checksums(const Hardware& hardware, const Contact& contact, const QuietRun& run);
Verdict judge_bus(const Hardware& hardware, const QuietRun& run);

}  // namespace cellkeeper::cli::selftest
