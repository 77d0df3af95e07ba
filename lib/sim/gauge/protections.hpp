#pragma once

#include "sim/gauge/flash.hpp"
#include "sim/gauge/gauging.hpp"

namespace cellkeeper::sim::gauge {

/// The bits of SafetyAlert and SafetyStatus.
namespace safety {
inline constexpr unsigned cuv = 1U << 0;
inline constexpr unsigned cov = 1U << 1;
inline constexpr unsigned otc = 1U << 12;
inline constexpr unsigned otd = 1U << 13;
}  // namespace safety

/// The trips for cell voltage and heat. Each recovers by itself.
class Protections {
public:
    void run(const Readings& readings, const Flash& flash, Phase phase, Instant now);

    /// Limits that are crossed, but not yet for long enough.
    [[nodiscard]] unsigned alerts() const { return alerts_; }
    [[nodiscard]] unsigned trips() const { return trips_; }

private:
    struct Verdict {
        unsigned bit = 0;
        bool crossed = false;
        bool recovered = false;
    };

    void apply(const Verdict& verdict, Instant& crossed_at, Instant now);

    unsigned alerts_ = 0;
    unsigned trips_ = 0;
    std::array<Instant, 4> crossed_at_{};
};

}  // namespace cellkeeper::sim::gauge
