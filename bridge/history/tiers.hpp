#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <utility>

#include "bridge/history/summary.hpp"

namespace cellkeeper::bridge {

/// A resolution at which the history is kept, and the span that is drawn from it.
struct Tier {
    std::string_view span;
    std::int64_t step_s;
    std::int64_t points;

    [[nodiscard]] constexpr std::int64_t kept_steps() const { return 2 * points; }
    [[nodiscard]] constexpr std::int64_t start_of_step_s(std::int64_t time_s) const {
        return time_s - time_s % step_s;
    }
};

inline constexpr Tier day_tier{"day", 60, 1440};
inline constexpr Tier month_tier{"month", 1800, 1440};
inline constexpr Tier year_tier{"year", 21600, 1460};
inline constexpr std::array tiers{day_tier, month_tier, year_tier};

/// Summaries at one resolution, by their step's start and their pack.
using Batch = std::map<std::pair<std::int64_t, std::string>, Summary>;

/// Over ten minutes of as many packs as the daemon takes. It is reached only if the disk fails.
inline constexpr std::size_t max_batch_size = 720;

/// Past the limit, the earliest summary goes.
inline void add_to_batch(Batch& batch, const Tier& tier, std::int64_t time_s,
                         const std::string& pack, const Summary& summary) {
    batch[{tier.start_of_step_s(time_s), pack}].add(summary);
    if (batch.size() > max_batch_size) {
        batch.erase(batch.begin());
    }
}

/// One pack's span on an even grid. A point without samples is a gap.
struct Timeline {
    /// All gaps. The last point is the step that holds `now_s`.
    Timeline(const Tier& tier, std::int64_t now_s)
        : step_s(tier.step_s),
          start_s(tier.start_of_step_s(now_s) - (tier.points - 1) * tier.step_s),
          points(static_cast<std::size_t>(tier.points)) {}

    [[nodiscard]] std::int64_t time_s(std::size_t index) const {
        return start_s + static_cast<std::int64_t>(index) * step_s;
    }
    [[nodiscard]] std::int64_t end_s() const { return time_s(points.size()); }

    /// What lies outside the span is left out.
    void add(std::int64_t at_s, const Summary& summary) {
        if (at_s >= start_s && at_s < end_s()) {
            points[static_cast<std::size_t>((at_s - start_s) / step_s)].add(summary);
        }
    }

    std::int64_t step_s;
    std::int64_t start_s;
    std::vector<Summary> points;
};

}  // namespace cellkeeper::bridge
