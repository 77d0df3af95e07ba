#pragma once

#include <cstddef>
#include <cstdint>
#include <numbers>

namespace cellkeeper::sim {

/// SplitMix64. Unlike <random>'s distributions, it gives the same numbers with every library.
class Random {
public:
    /// Each user of a seed takes its own stream, so that one's draws do not shift another's.
    enum class Stream : std::uint8_t { cells, sensors, weather, curves, scans, balancer, packs };

    Random(std::uint32_t seed, Stream stream)
        : state_(std::uint64_t{seed} << 8U | static_cast<std::uint8_t>(stream)) {}

    /// From 0 to below 1.
    double uniform() { return static_cast<double>(next() >> 11U) * 0x1p-53; }

    double between(double low, double high) { return low + (high - low) * uniform(); }
    bool chance(double probability) { return uniform() < probability; }
    /// From 0 to below `count`.
    std::size_t pick(std::size_t count) {
        return static_cast<std::size_t>(uniform() * static_cast<double>(count));
    }

    /// The sum of four uniform numbers: all but normal, and never past 3.5 deviations.
    double normal(double deviation) {
        const std::uint64_t bits = next();
        const auto sum = static_cast<std::uint32_t>((bits & 0xFFFFU) + (bits >> 16U & 0xFFFFU) +
                                                    (bits >> 32U & 0xFFFFU) + (bits >> 48U));
        return (sum / 65535.0 - 2) * std::numbers::sqrt3 * deviation;
    }

private:
    std::uint64_t next() {
        std::uint64_t bits = state_ += 0x9E3779B97F4A7C15;
        bits = (bits ^ bits >> 30U) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ bits >> 27U) * 0x94D049BB133111EB;
        return bits ^ bits >> 31U;
    }

    std::uint64_t state_;
};

}  // namespace cellkeeper::sim
