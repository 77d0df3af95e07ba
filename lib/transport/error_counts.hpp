#pragma once

#include <cstdint>

namespace cellkeeper {

/// Failed attempts since the daemon started, those that a retry made good included.
struct ErrorCounts {
    std::uint64_t bus = 0;  ///< no answer, or a broken transfer
    std::uint64_t crc = 0;  ///< a wrong CRC, checksum or echo
};

}  // namespace cellkeeper
