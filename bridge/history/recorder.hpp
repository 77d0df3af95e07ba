#pragma once

#include "bridge/core/pack.hpp"
#include "bridge/history/tiers.hpp"

namespace cellkeeper::bridge {

/// Sums up the packs' samples by the minute, in memory.
class Recorder final : public Outlet {
public:
    void show(const Pack& pack) override;
    void forget(const std::string& name) override { tracks_.erase(name); }

    [[nodiscard]] bool follows(const std::string& name) const { return tracks_.contains(name); }
    /// All since the last call, the minute in progress included.
    [[nodiscard]] Batch take() { return std::exchange(minutes_, {}); }

private:
    struct Track {
        double measured_at_s = unknown;
        std::vector<double> counters_ah;
        std::vector<double> newly_bled_ah;  ///< since the last sample that was recorded

        void follow_counters(const std::vector<double>& latest_ah);
    };

    [[nodiscard]] bool is_clock_set(double time_s);

    std::map<std::string, Track> tracks_;
    Batch minutes_;
    bool clock_reported_ = false;
};

}  // namespace cellkeeper::bridge
