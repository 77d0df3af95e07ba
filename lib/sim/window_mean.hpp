#pragma once

#include <algorithm>
#include <cstdint>

#include "core/clock.hpp"

namespace cellkeeper::sim {

/// An integrating converter: the mean of its input over one window of time after another.
class WindowMean {
public:
    /// Of the last whole window.
    [[nodiscard]] double mean() const { return mean_; }
    /// Since that window ended.
    [[nodiscard]] Duration age() const { return age_; }
    [[nodiscard]] Duration left_of(Duration window) const {
        return std::max(window - age_, Duration{});
    }

    /// Takes an input that was steady for some time, and returns how many windows have ended.
    std::int64_t run(double input, Duration length, Duration window) {
        const Duration left = left_of(window);
        if (length < left) {
            integral_ += input * to_seconds(length);
            age_ += length;
            return 0;
        }
        const std::int64_t windows = 1 + (length - left) / window;
        mean_ =
            windows > 1 ? input : (integral_ + input * to_seconds(left)) / to_seconds(age_ + left);
        age_ = (length - left) % window;
        integral_ = input * to_seconds(age_);
        return windows;
    }

private:
    double mean_ = 0;
    double integral_ = 0;
    Duration age_{};
};

}  // namespace cellkeeper::sim
