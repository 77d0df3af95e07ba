#pragma once

#include <optional>

#include "daemon/packs/pack.hpp"
#include "faults/world.hpp"

namespace cellkeeper::faults {

/// S9, as a client sees it across restarts. The members throw Violation.
class LimitRules {
public:
    explicit LimitRules(World& world) : world_(world) {}

    /// Call it whenever the daemon has worked.
    void check(const Pack& pack);
    /// The pack has left the bus.
    void lose_pack() { has_been_away_ = true; }

private:
    /// For one direction, as of the last sample that was beyond doubt.
    struct Trusted {
        double current_a = 0;
        Instant promised_until;
        bool was_near_a_bound = true;
    };

    void note_trusted(const Pack& pack);
    void check_held(const FlowLimit& flow, Trusted& trusted, bool is_plain_loss) const;

    World& world_;
    std::optional<Instant> trusted_at_;
    Trusted charge_;
    Trusted discharge_;
    bool has_been_away_ = false;
};

}  // namespace cellkeeper::faults
