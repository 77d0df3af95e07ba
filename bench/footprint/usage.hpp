#pragma once

#include <cstdint>

#include "system/process.hpp"

namespace cellkeeper::bench {

/// What a process has taken, over all its threads.
struct Usage {
    Duration cpu_time{};         ///< in the kernel too
    std::uint64_t wake_ups = 0;  ///< how often a thread has gone to sleep of its own accord
    double resident_mib = 0;

    /// The memory is that of now.
    [[nodiscard]] Usage since(const Usage& earlier) const {
        return {cpu_time - earlier.cpu_time, wake_ups - earlier.wake_ups, resident_mib};
    }

    Usage operator+(const Usage& other) const {
        return {cpu_time + other.cpu_time, wake_ups + other.wake_ups,
                resident_mib + other.resident_mib};
    }
};

/// Since its start. Throws if it has ended.
Usage usage_of(const test::Process& process);

}  // namespace cellkeeper::bench
