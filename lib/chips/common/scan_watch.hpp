#pragma once

#include "core/clock.hpp"
#include "core/device_error.hpp"

namespace cellkeeper {

/// Notices a chip that answers with old readings (S1, S7), by its latched "scan done" flag.
class ScanWatch {
public:
    /// `scan_period` is the longest time between two scans.
    explicit ScanWatch(Duration scan_period) : patience_(2 * scan_period) {}

    /// Call it at start. True if the flag is then to be cleared, as it may be from long ago; after
    /// a stall it is the sign of recovery instead.
    [[nodiscard]] bool restart(Instant now) {
        last_scan_ = now;
        return !stalled_;
    }

    /// Call it with the flag at every poll, and then clear the flag.
    void observe(bool scanned, Instant now) {
        if (scanned) {
            last_scan_ = now;
            flag_works_ = true;
            stalled_ = false;
        } else if (flag_works_ && now - last_scan_ > patience_) {
            stalled_ = true;
        }
        if (stalled_) {
            throw DeviceError(DeviceFault::stale,
                              "the chip answers but has stopped measuring: cycle its power");
        }
    }

private:
    Duration patience_;
    Instant last_scan_;
    // The flag is known from manuals only, so its silence counts once it has been seen to rise.
    bool flag_works_ = false;
    bool stalled_ = false;
};

}  // namespace cellkeeper
