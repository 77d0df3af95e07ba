#pragma once

namespace cellkeeper::bench {

// Both run the real controller and driver on an emulator, in simulated time.

/// For each part, the bytes on the wire in a poll.
void report_traffic();

/// The heap in use as a year goes by.
void report_year();

}  // namespace cellkeeper::bench
