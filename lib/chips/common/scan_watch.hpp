#pragma once

#include <vector>

#include "core/clock.hpp"
#include "core/device_error.hpp"

namespace cellkeeper {

/// Notices a chip that answers with old readings (S1, S7), by its latched "scan done" flag.
class ScanWatch {
public:
    /// `scan_period` is the longest time between two scans.
    explicit ScanWatch(Duration scan_period) : patience_(2 * scan_period) {}

    /// Call it at every start, clear the flag, and wait for a scan before the first poll. A flag
    /// that is found set may be from long ago: even after a stall, the ADC may have stopped again.
    void restart(Instant now) { last_scan_ = now; }

    /// For a flag that is found set, and cleared, between the start and the first poll.
    void note_scan(Instant now) {
        flag_works_ = true;
        stalled_ = false;
        last_scan_ = now;
    }

    /// Whether a scan should have ended by now.
    [[nodiscard]] bool is_overdue(Instant now) const { return now - last_scan_ > patience_; }

    /// Call it at every poll, once the flag is cleared. A slow poll is no silence of the chip's, so
    /// that counts only until the flag was asked for. The `readings` must be as the chip gives
    /// them, since a new calibration would change even stuck ones.
    void observe(bool scanned, Instant asked_at, const std::vector<double>& readings, Instant now) {
        flag_works_ = flag_works_ || scanned;
        if (!flag_works_) {
            scanned = !previous_.empty() && readings != previous_;
            previous_ = readings;
        }
        if (scanned) {
            last_scan_ = now;
            stalled_ = false;
        } else if (is_overdue(asked_at)) {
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
    // The flag is known from manuals only, so until it has risen, readings that change count too.
    bool flag_works_ = false;
    std::vector<double> previous_;
    bool stalled_ = false;
};

}  // namespace cellkeeper
