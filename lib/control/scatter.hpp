#pragma once

#include <bitset>
#include <cstddef>
#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "core/clock.hpp"

namespace cellkeeper {

/// Tells readings that scatter, from ripple or noise, from cells that really move, and finds the
/// leads that stand out from the scatter.
class Scatter {
public:
    explicit Scatter(Duration poll_interval);

    /// Takes each reading that neither a bleeder nor a high current distorts.
    void observe(std::span<const double> voltages_v, Instant now);
    /// The next reading does not follow on from the last.
    void interrupt() { unbroken_ = 0; }
    void forget();

    /// The latest reading may be the first of a scatter.
    [[nodiscard]] bool is_suspected() const { return is_suspected_; }
    [[nodiscard]] bool is_present() const;

    /// The recent mean, with each cell's lead over the lowest cut by its uncertainty. Absent until
    /// there are enough readings.
    [[nodiscard]] std::optional<std::vector<double>> certain_voltages_v() const;

private:
    struct Reading {
        std::vector<double> voltages_v;
        Instant at;
    };

    [[nodiscard]] bool is_restless(std::span<const double> voltages_v, Instant now) const;

    Duration lifetime_;
    std::deque<Reading> readings_;  ///< the oldest first
    std::size_t unbroken_ = 0;      ///< how many have come since the last break
    bool is_suspected_ = false;
    std::bitset<16> restless_;  ///< of the latest steps; bit 0 is the last
    std::size_t steps_seen_ = 0;
};

}  // namespace cellkeeper
