#pragma once

#include <algorithm>
#include <optional>
#include <string_view>

#include "balance/policy.hpp"
#include "control/status.hpp"
#include "limits/charge_limits.hpp"
#include "limits/limit_settings.hpp"
#include "overview/places.hpp"

namespace cellkeeper {

/// A pack after a poll.
struct PackCondition {
    const PackStatus& status;
    const Policy& policy;
    // The pack has both of these, or neither.
    const ChargeLimits* limits = nullptr;
    const LimitSettings* limit_settings = nullptr;
};

/// All that a pack's notices are worked out from.
struct NoticeEvidence : PackCondition {
    const PackLayout& layout;
    const Notices& before;

    /// For the notice of that name.
    [[nodiscard]] Place worst_cells(std::string_view name, Bound::Side side, double level_v) const {
        constexpr double noise_v = 0.02;
        return layout.at_cells(worst_readings(status.sample.cell_voltages_v,
                                              {side, level_v, noise_v}, last_place(name).cells));
    }

    [[nodiscard]] Place worst_sensors(std::string_view name, Bound::Side side,
                                      double level_c) const {
        constexpr double noise_k = 1;
        return layout.at_sensors(worst_readings(
            status.sample.temperatures_c, {side, level_c, noise_k}, last_place(name).sensors));
    }

    [[nodiscard]] Place last_place(std::string_view name) const {
        const auto found = std::ranges::find(before, name, &Notice::name);
        return found != before.end() ? found->place : Place{};
    }
};

/// One for each alarm.
void add_alarm_notices(const NoticeEvidence& evidence, Notices& notices);

/// For each current that is stopped or reduced, and for limits that are held.
void add_limit_notices(const NoticeEvidence& evidence, Notices& notices);

}  // namespace cellkeeper
